#include "problem/boundary_parameters.h"

#include "base/lists.h"
#include "base/text.h"
#include "input/section_scope.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> boundary_names = {"auto", "periodic", "inflow", "vacuum",
                                                 "reflecting"};

BoundaryEnd read_end(const ParameterSection &section, const std::string &side)
{
  BoundaryEnd end;
  if (const unsigned choice = section.choice(side, boundary_names); choice > 0)
    end.kind = static_cast<BoundaryKind>(choice - 1);
  else
    resolve(section, side, "periodic");
  // The wall of a slab is one point, so its inflow does not depend on the position.
  const unsigned place = SectionScope::of(section).dimension > 1 ? position_axes : 0;
  if (end.kind == BoundaryKind::inflow)
    end.inflow =
        read_coefficient(section, side + " inflow", place | velocity_axes | bit(axis_t) | of_group);
  if (end.kind == BoundaryKind::inflow || end.kind == BoundaryKind::vacuum)
    end.albedo = section.number(side + " albedo");
  if (side != "Left" && side != "Right")
    return end;
  // The beam is read even at a closed end, so that it is refused there and not ignored.
  end.beam = read_coefficient(section, side + " beam", bit(axis_t) | of_group);
  if (trim(section.text(side + " beam")) != "0")
    end.beam_cosine = section.number(side + " beam cosine");
  return end;
}

/// The ids of the wall that an @p item of a list names.
std::set<unsigned> ids_of_wall(const ParameterSection &section, const std::string &key,
                               const std::string &item)
{
  const SectionScope &scope = SectionScope::of(section);
  const PhysicalGroups *walls = scope.symbols.groups ? &scope.symbols.groups->walls : nullptr;
  const std::string path = section.path(key);
  const std::string name = replace_all(item, "\"", "");
  const PhysicalGroups::Group *group = nullptr;
  std::optional<std::set<unsigned>> ids;
  if (walls != nullptr && !is_digits(item) && scope.symbols.constants.count(item) == 0) {
    ids = walls->ids_named(name);
    if (!ids && (name != item ||
                 (is_letter(item[0]) && as_identifier(item) == replace_all(item, " ", "_"))))
      throw InputError(path, walls->lack_of("named " + in_quotes(name)));
  }
  if (!ids) {
    const double id = scope.parse(path, item, {})({});
    if (!(id >= 0 && id < 4e9 && id == std::floor(id)))
      throw InputError(path, in_quotes(item) + " is not a whole number from 0");
    if (walls == nullptr)
      return {static_cast<unsigned>(id)};
    group = walls->numbered(id);
    if (group == nullptr)
      throw InputError(path, walls->lack_of("with the id " + exact_text(id)));
    if (!group->has_own_number)
      scope.records->warnings.insert(path + ": " + walls->doubt_about(id).value_or(""));
    ids = group->ids;
  }
  if (ids->empty())
    throw InputError(path, "the group " + in_quotes(item) +
                               " has no face on the rim of the mesh, so it is no wall");
  if (std::any_of(
          walls->groups.begin(), walls->groups.end(), [&](const PhysicalGroups::Group &one) {
            return one.has_inner_faces &&
                   (group != nullptr ? &one == group
                                     : !one.name.empty() && walls->ids_named(one.name) == ids);
          }))
    scope.records->warnings.insert(path + ": some faces of " + in_quotes(item) +
                                   " lie inside the mesh, where they have no effect");
  return *ids;
}

std::map<unsigned, BoundaryEnd> read_walls(const ParameterSection &section)
{
  const SectionScope &scope = SectionScope::of(section);
  std::map<unsigned, BoundaryEnd> walls;
  for (const auto &[key, kind] : {std::pair{"Inflow ids", BoundaryKind::inflow},
                                  {"Reflecting ids", BoundaryKind::reflecting},
                                  {"Albedo ids", BoundaryKind::vacuum}}) {
    const auto items = split_list(section.path(key), section.text(key), ',');
    if (items.empty())
      continue;
    BoundaryEnd condition{kind};
    if (kind == BoundaryKind::inflow)
      condition.inflow = read_coefficient(section, "Inflow",
                                          position_axes | velocity_axes | bit(axis_t) |
                                              bit(axis_boundary) | of_group);
    const Coefficient albedo = kind != BoundaryKind::reflecting
                                   ? read_coefficient(section, "Albedo", bit(axis_boundary))
                                   : 0.;
    scope.warn_of_ids(Formula::of(albedo));
    for (const auto &item : items)
      for (const unsigned id : ids_of_wall(section, key, item)) {
        condition.albedo = albedo.at({{}, {}, 0, 0, id});
        if (walls.try_emplace(id, condition).first->second.kind != kind)
          throw InputError(section.path(key), "the wall " + in_quotes(item) +
                                                  ", or a part of it, is in another list too");
      }
  }
  return walls;
}

} // namespace

void declare_boundary(const ParameterSection &root)
{
  const auto section = root.subsection("Boundary");
  section.declare_choice(
      "Left", boundary_names,
      "The left end. Both ends are periodic or neither is. Walls need the scheme `implicit`. "
      "`auto` is `periodic`, and for a mesh file it is what the file says.");
  section.declare_choice("Right", boundary_names, "The right end.");
  section.declare("Left inflow", "0", "f for v > 0 at a left end that is `inflow`, in v and t.");
  section.declare("Right inflow", "0", "f for v < 0 at a right end that is `inflow`, in v and t.");
  for (const std::string side : {"Left", "Right"}) {
    section.declare(
        side + " beam", "0",
        "The current of a collimated beam that enters at a `vacuum` or `inflow` end, in t.");
    section.declare(side + " beam cosine", "1", "Its cosine to the inward normal, in (0, 1].");
    section.declare(side + " albedo", "0",
                    "The share of the outgoing current that a `vacuum` or `inflow` wall returns "
                    "isotropically.");
  }
  for (const auto &[side, place] : {std::pair<std::string, std::string>{"Bottom", "least y"},
                                    {"Top", "greatest y"},
                                    {"Back", "least z"},
                                    {"Front", "greatest z"}}) {
    section.declare_choice(side, boundary_names, "The side of a box at the " + place + ".");
    section.declare(side + " inflow", "0",
                    "f that enters there, in the position, the direction and t.");
    section.declare(side + " albedo", "0", "As on the left.");
  }
  section.declare(
      "Inflow ids", "",
      "The walls of a mesh file that are `inflow`, by their ids or names. Walls that no list "
      "names are `vacuum`.");
  section.declare("Inflow", "0",
                  "f that enters there, in the position, the direction, t and `boundary`.");
  section.declare("Reflecting ids", "", "The walls of a mesh file that are mirrors.");
  section.declare("Albedo ids", "", "Those of `vacuum` walls that have the albedo.");
  section.declare("Albedo", "0",
                  "Of the walls that `Inflow ids` and `Albedo ids` name, in `boundary`.");
}

Boundary read_boundary(const ParameterSection &root)
{
  const auto section = root.subsection("Boundary");
  const SectionScope &scope = SectionScope::of(root);
  Boundary boundary;
  if (scope.has_mesh_file) {
    boundary.ids = read_walls(section);
    return boundary;
  }
  for (std::size_t side = 0; side < 2 * std::size_t{scope.dimension}; ++side)
    boundary.*sides[side] = read_end(section, side_names[side]);
  return boundary;
}

std::array<bool, 3> read_periodic_axes(const ParameterSection &root)
{
  const auto section = root.subsection("Boundary");
  const SectionScope &scope = SectionScope::of(root);
  // Version 1.1 listed every side as periodic, its default, in the parameters.prm of any run.
  const auto &assigned = scope.records->paths_assigned;
  const bool is_old_listing =
      assigned.count("Boundary/Left beam cosine") != 0 && assigned.count("Mesh/Simplices") == 0;
  std::array<bool, 6> is_periodic = {};
  std::vector<std::string> ignored;
  for (std::size_t side = 0; side < 2 * std::size_t{scope.dimension}; ++side) {
    const std::string &choice = boundary_names[section.choice(side_names[side], boundary_names)];
    is_periodic[side] = choice == "periodic" && !is_old_listing;
    if (choice != "auto" && !is_periodic[side]) {
      ignored.push_back(section.path(side_names[side]));
      resolve(section, side_names[side], "auto");
    }
  }
  if (!ignored.empty())
    scope.records->warnings.insert(
        join(ignored, ", ") + ": set, but without effect on a mesh file" +
        (is_old_listing ? " in a full listing of version 1.1; remove these, or set Mesh/Simplices "
                          "to let `periodic` count"
                        : ", whose walls are named by the lists of ids"));
  for (std::size_t side = 0; side < is_periodic.size(); ++side)
    if (is_periodic[side ^ 1U] && !is_periodic[side])
      throw InputError(section.path(side_names[side]),
                       concat("it is not periodic, but ", section.path(side_names[side ^ 1U]),
                              " is; make both periodic or neither"));
  return {is_periodic[0], is_periodic[2], is_periodic[4]};
}

std::vector<std::pair<std::string, const BoundaryEnd *>> walls_of(const Boundary &boundary,
                                                                  unsigned dimension)
{
  std::vector<std::pair<std::string, const BoundaryEnd *>> walls;
  if (boundary.ids && dimension > 1)
    for (const auto &wall : *boundary.ids)
      walls.emplace_back("Boundary/", &wall.second);
  else
    for (std::size_t side = 0; side < 2 * std::size_t{dimension}; ++side)
      walls.emplace_back(concat("Boundary/", side_names[side]), &(boundary.*sides[side]));
  return walls;
}

std::string inflow_key(const std::string &wall_key)
{
  return ends_with(wall_key, "/") || ends_with(wall_key, " ids") ? "Boundary/Inflow"
                                                                 : wall_key + " inflow";
}

} // namespace MicroMacro::internal
