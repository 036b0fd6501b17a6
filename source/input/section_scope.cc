#include "input/section_scope.h"

#include "base/text.h"

#include <algorithm>

namespace MicroMacro::internal {

Variables in_order(const std::string &parameter, const std::vector<std::string> &names)
{
  if (names.size() > 3)
    throw InputError(parameter, "an expression has at most three variables");
  Variables variables;
  for (const auto &name : names)
    variables.emplace_back(name, variables.size());
  return variables;
}

Variables SectionScope::variables(unsigned axes) const
{
  Variables all = {{"x", axis_x}, {"v", axis_v}, {"t", axis_t}};
  if (dimension > 1)
    all = {{"x", axis_x},   {"y", axis_y}, {"z", axis_z},
           {"vx", axis_v},  {"v", axis_v}, {"vy", axis_vy},
           {"vz", axis_vz}, {"t", axis_t}, {"material", axis_material}};
  // Files of version 1.1 may have a constant or a column of this name.
  if (symbols.constants.count("boundary") == 0 && symbols.columns.count("boundary") == 0)
    all.emplace_back("boundary", axis_boundary);
  all.erase(
      std::remove_if(all.begin(), all.end(),
                     [&](const auto &variable) { return (bit(variable.second) & axes) == 0; }),
      all.end());
  for (const auto &[wanted, names] :
       {std::pair{of_group, &group_names}, {of_cross_sections, &cross_section_names}})
    for (const std::string &name : *names)
      if ((axes & wanted) != 0 && symbols.constants.count(name) == 0 &&
          symbols.columns.count(name) == 0)
        all.emplace_back(name, placeholder);
  return all;
}

Formula SectionScope::parse(const std::string &parameter, const std::string &text,
                            const Variables &own) const
{
  if (!varying)
    return {parameter, text, own, symbols};

  // A kernel's own variables are velocities.
  constexpr std::array<Axis, 3> velocities = {axis_v, axis_vy, axis_vz};
  const Variables places = variables(position_axes);
  Variables all;
  for (const auto &[name, place] : own)
    all.emplace_back(name, velocities.at(place));
  all.insert(all.end(), places.begin(), places.end());
  const Formula whole(parameter, text, all, symbols);
  if ((whole.axes() & position_axes) == 0)
    return {parameter, text, own, symbols};
  if (!position)
    throw NeedsPosition();

  varying->emplace(text, whole.as_coefficient());
  Symbols fixed{symbols.constants, {}, symbols.functions, symbols.groups};
  for (const std::string &name : whole.names()) {
    if (name == "pi" || symbols.constants.count(name) != 0 ||
        std::any_of(own.begin(), own.end(), [&](const auto &one) { return one.first == name; }))
      continue;
    const Coefficient value = Formula(parameter, name, places, symbols).as_coefficient();
    fixed.constants[name] = value.at(*position);
    // One value of a number does not tell two functions of the velocities apart, so everything that
    // enters such a function is recorded.
    if (!own.empty())
      varying->emplace(name, value);
  }
  return {parameter, text, own, fixed};
}

void SectionScope::warn_of_ids(const Formula &formula) const
{
  const MeshGroups of_box{PhysicalGroups::of_ids("material", {0}), {}};
  if (symbols.groups || !has_mesh_file)
    for (const std::string &doubt :
         formula.doubts_about_ids(symbols.groups ? *symbols.groups : of_box))
      records->warnings.insert(doubt);
}

Coefficient read_coefficient(const ParameterSection &section, const std::string &key, unsigned axes)
{
  const SectionScope &scope = SectionScope::of(section);
  return scope.parse(section.path(key), section.text(key), scope.variables(axes)).as_coefficient();
}

bool is_automatic(const ParameterSection &section, const std::string &key)
{
  return lowercase(section.text(key)) == "auto";
}

void resolve(const ParameterSection &section, const std::string &key, const std::string &value)
{
  // The first reading is the run's own, and later ones are for its sensitivities.
  SectionScope::of(section).records->resolved.emplace(section.path(key), value);
}

std::uint64_t read_count(const ParameterSection &section, const std::string &key,
                         const std::array<std::uint64_t, 3> &automatic, std::uint64_t lowest,
                         std::uint64_t highest)
{
  if (!is_automatic(section, key))
    return section.integer(key, lowest, highest);
  const std::uint64_t count = automatic.at(SectionScope::of(section).dimension - 1);
  resolve(section, key, std::to_string(count));
  return count;
}

} // namespace MicroMacro::internal
