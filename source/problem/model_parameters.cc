#include "problem/model_parameters.h"

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "input/section_scope.h"
#include "input/table.h"
#include "input/text_file.h"

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> boundary_names = {"periodic", "inflow", "vacuum", "reflecting"};

BoundaryEnd read_end(const ParameterSection &section, const std::string &side)
{
  BoundaryEnd end;
  end.kind = static_cast<BoundaryKind>(section.choice(side, boundary_names));
  // The wall of a slab is one point, so its inflow does not depend on the position.
  const unsigned place = SectionScope::of(section).dimension > 1 ? position_axes : 0;
  if (end.kind == BoundaryKind::inflow)
    end.inflow = read_coefficient(section, side + " inflow", place | velocity_axes | bit(axis_t));
  if (end.kind == BoundaryKind::inflow || end.kind == BoundaryKind::vacuum)
    end.albedo = section.number(side + " albedo");
  if (side != "Left" && side != "Right")
    return end;
  // The beam is read even at a closed end, so that it is refused there and not ignored.
  end.beam = read_coefficient(section, side + " beam", bit(axis_t));
  if (trim(section.text(side + " beam")) != "0")
    end.beam_cosine = section.number(side + " beam cosine");
  return end;
}

std::map<unsigned, BoundaryEnd> read_walls(const ParameterSection &section)
{
  std::map<unsigned, BoundaryEnd> walls;
  for (const auto &[key, kind] : {std::pair{"Inflow ids", BoundaryKind::inflow},
                                  {"Reflecting ids", BoundaryKind::reflecting},
                                  {"Albedo ids", BoundaryKind::vacuum}})
    for (const auto &item : split_list(section.path(key), section.text(key), ',')) {
      const double id = SectionScope::of(section).parse(section.path(key), item, {})({});
      if (!(id >= 0 && id < 4e9 && id == std::floor(id)))
        throw InputError(section.path(key), in_quotes(item) + " is not a whole number from 0");
      BoundaryEnd &wall =
          walls.try_emplace(static_cast<unsigned>(id), BoundaryEnd{kind}).first->second;
      if (wall.kind != kind)
        throw InputError(section.path(key), concat("the id ", id, " is in another list too"));
      if (kind == BoundaryKind::inflow)
        wall.inflow =
            read_coefficient(section, "Inflow", position_axes | velocity_axes | bit(axis_t));
      if (kind != BoundaryKind::reflecting)
        wall.albedo = section.number("Albedo");
    }
  return walls;
}

const char *const default_initial_text = "1 - cos(2*pi*x)";

Coefficient read_initial_condition(const ParameterSection &section)
{
  const char *const key = "Initial condition";
  const Coefficient initial = read_coefficient(section, key, position_axes | velocity_axes);
  const bool is_default =
      section.text(key) == default_initial_text &&
      SectionScope::of(section).records->paths_assigned.count(section.path(key)) == 0;
  return is_default ? Formula::marked_as_default(initial) : initial;
}

void add_columns(const Table &table, SectionScope &scope)
{
  scope.records->warnings.insert(table.warnings.begin(), table.warnings.end());
  if (table.key.kind == Column::Kind::layers)
    scope.layer_ends.insert(scope.layer_ends.end(), table.key.keys.begin(), table.key.keys.end());
  auto &known = scope.symbols.columns;
  for (const auto &[name, column] : table.columns) {
    const bool is_taken = known.count(name) != 0 && !known[name]->is_text;
    const char *const other = is_reserved(name, scope.dimension)         ? "a variable or function"
                              : scope.symbols.constants.count(name) != 0 ? "a constant"
                              : is_taken ? "a column of another table"
                                         : nullptr;
    if (other == nullptr) {
      known[name] = column;
    } else if (!column->is_text) {
      const InputError clash(
          tables_key, concat("column ", in_quotes(name), " has the name of ", other, "; rename it"),
          table.header_place);
      if (!is_taken || lowercase(name) != "thickness")
        throw InputError(clash);
      // Every table of layers has the column `thickness`, so the clash is an error only if an
      // expression uses it.
      auto ambiguous = std::make_shared<Column>(*column);
      ambiguous->fault = clash;
      known[name] = ambiguous;
    }
  }
}

} // namespace

void declare_model(const ParameterSection &root)
{
  const auto section = root.subsection("Model");
  section.declare("Epsilon", "1", "The scaled mean free path. 0 is the diffusion limit.");
  section.declare("Scattering", "1", "sigma, in the position. It may be 0 where Epsilon is not.");
  section.declare("Absorption", "0",
                  "sigma_a, in the position. Where it is negative, the medium multiplies.");
  section.declare("Source", "0", "S, in the position, the velocity and t.");
  section.declare("Initial condition", default_initial_text,
                  "f at t = 0, in the position and the velocity. Set it to 0 for an empty medium.");
  section.declare("Constants", "",
                  "Definitions such as `a=1, b=2*a`. They are known in every expression and "
                  "number but Epsilon, beside `pi` and `epsilon`.");
  section.declare("Tables", "",
                  "Files of layers, points or materials, separated by commas. Each column becomes "
                  "a variable of the expressions.",
                  ParameterSection::Kind::file_list);
}

Constants read_constants(const ParameterSection &root, const Constants &overrides)
{
  const auto section = root.subsection("Model");
  const double epsilon =
      overrides.count("epsilon") != 0 ? overrides.at("epsilon") : section.number("Epsilon");
  return define_constants(section.path("Constants"), section.text("Constants"),
                          {{"epsilon", epsilon}}, overrides);
}

ParameterSection with_own_constants(const ParameterSection &root, const Constants &overrides)
{
  const Constants constants = read_constants(root, overrides);
  for (const auto &[name, value] : constants)
    if (name != "epsilon" && is_reserved(name, SectionScope::of(root).dimension))
      throw InputError("Model/Constants", "the name " + in_quotes(name) +
                                              " is a variable in two and three dimensions");
  return root.with_constants(constants);
}

ParameterSection with_tables(const ParameterSection &root, double left)
{
  SectionScope scope = SectionScope::of(root);
  auto &texts = scope.records->tables;
  const auto paths = split_paths(root.subsection("Model").text("Tables"));
  for (std::size_t k = 0; k < paths.size(); ++k) {
    const auto supplied =
        scope.records->supplied_tables.find(paths[k].substr(paths[k].rfind('/') + 1));
    if (k == texts.size() && supplied != scope.records->supplied_tables.end())
      texts.emplace_back(*supplied);
    if (k == texts.size())
      texts.emplace_back(
          paths[k],
          decode_text(read_bytes(paths[k], limits::table_bytes, tables_key), paths[k], tables_key));
    add_columns(Table(texts[k].second, texts[k].first, left), scope);
  }
  return scope.applied_to(root);
}

Model read_model(const ParameterSection &root, double epsilon)
{
  const auto section = root.subsection("Model");
  return {epsilon, read_coefficient(section, "Scattering", position_axes),
          read_coefficient(section, "Absorption", position_axes),
          read_coefficient(section, "Source", position_axes | velocity_axes | bit(axis_t)),
          read_initial_condition(section)};
}

void declare_boundary(const ParameterSection &root)
{
  const auto section = root.subsection("Boundary");
  section.declare_choice("Left", boundary_names,
                         "The left end. Both ends are periodic or neither is. Walls need the "
                         "scheme `implicit`.");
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
  section.declare("Inflow ids", "",
                  "The boundary ids of a mesh file that are `inflow` walls. Walls that no list "
                  "names are `vacuum`.");
  section.declare("Inflow", "0", "f that enters there, in the position, the direction and t.");
  section.declare("Reflecting ids", "", "The boundary ids of a mesh file that are mirrors.");
  section.declare("Albedo ids", "", "Those of `vacuum` walls that have the albedo.");
  section.declare("Albedo", "0", "Of the walls that `Inflow ids` and `Albedo ids` name.");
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

void declare_degree(const ParameterSection &root)
{
  root.subsection("Mesh").declare(
      "Degree", "auto",
      "The degree of rho: 1 to 6 for a slab, where above 1 it needs the scheme `implicit`, and "
      "otherwise 1 to 4. `auto` is 1 for a slab, and otherwise 2.");
}

unsigned read_degree(const ParameterSection &root)
{
  return static_cast<unsigned>(
      read_count(root.subsection("Mesh"), "Degree", {1, 2, 2}, 1, limits::degree));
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

} // namespace MicroMacro::internal
