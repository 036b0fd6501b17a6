#include "materials/parameters.h"

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "input/section_scope.h"
#include "input/text_file.h"
#include "materials/composition.h"

namespace MicroMacro::internal {
namespace {

using Factors = std::vector<std::pair<std::string, Coefficient>>;

/// Each physical group of a mesh file gets the material of its name.
Factors materials_of_mesh(const SectionScope &scope)
{
  Factors materials;
  std::vector<std::string> unmatched;
  for (const PhysicalGroups::Group &group : scope.symbols.groups->materials.groups) {
    const std::string name = group.name.empty() ? std::to_string(group.number) : group.name;
    const auto entries = entries_named(*scope.library, name);
    std::vector<std::string> ids;
    for (const unsigned id : group.ids)
      ids.push_back(concat("(material == ", id, ")"));
    if (entries.empty() && !ids.empty())
      unmatched.push_back(in_quotes(name));
    else if (!ids.empty())
      materials.emplace_back(entries[0]->name, Formula(materials_key, join(ids, " + "),
                                                       {{"material", axis_material}}, {})
                                                   .as_coefficient());
  }
  if (!materials.empty() && !unmatched.empty())
    scope.records->warnings.insert(concat(
        materials_key, ": the library has no material for the mesh's ", join(unmatched, ", ")));
  // The only material of a library may fill a mesh that has one group.
  if (materials.empty() && unmatched.size() > 1)
    throw InputError(materials_key, concat("the library '", scope.library->materials[0].file,
                                           "' has no material for any of the mesh's ",
                                           join(unmatched, ", "), "; say where each is, as in `",
                                           scope.library->materials[0].name, " = material == 1`"));
  return materials;
}

} // namespace

void declare_groups(const ParameterSection &root)
{
  const auto section = root.subsection("Groups");
  section.declare("Library", "",
                  "Cross sections in energy groups: OpenMC's multigroup libraries or tables, "
                  "separated by commas. They take the place of Model/Scattering, Model/Absorption "
                  "and the kernel.",
                  ParameterSection::Kind::file_list);
  section.declare("Materials", "auto",
                  "Such as `uo2 = x < 1.5; water = 0.9*(x >= 1.5)`: a factor in the position and t "
                  "for each material. Their cross sections add. `auto` goes by the names in a mesh "
                  "file, or takes the only material.",
                  ParameterSection::Kind::expression_list);
  section.declare("Temperature", "auto",
                  "In kelvin, in the position. The library's temperatures are interpolated. `auto` "
                  "is a material's only temperature, or else 294.");
}

ParameterSection with_library(const ParameterSection &root)
{
  const auto paths = split_paths(root.subsection("Groups").text("Library"));
  if (paths.empty())
    return root;
  SectionScope scope = SectionScope::of(root);
  SectionScope::Records &records = *scope.records;
  std::vector<LibraryFile> files;
  records.library_files.clear();
  for (const std::string &path : paths) {
    const auto supplied = records.supplied_files.find(path.substr(path.rfind('/') + 1));
    if (supplied != records.supplied_files.end())
      files.push_back({supplied->first, supplied->second});
    else
      files.push_back({path, read_bytes(path, limits::library_bytes, library_key)});
    records.library_files.push_back(files.back().bytes);
  }
  scope.library = std::make_shared<Library>(library_of(files));
  if (scope.library->materials.empty())
    throw InputError(library_key, "'" + paths[0] + "' has no material");
  scope.group_names = {"group"};
  if (!scope.library->energies.empty())
    scope.group_names.insert(scope.group_names.end(), {"energy_low", "energy_high"});
  scope.cross_section_names = cross_section_names(*scope.library);
  return scope.applied_to(root);
}

Factors parse_materials(const ParameterSection &root, const std::string &text)
{
  const SectionScope &scope = SectionScope::of(root);
  if (lowercase(trim(text)) == "auto")
    return scope.symbols.groups && scope.library ? materials_of_mesh(scope) : Factors();
  Factors materials;
  for (const std::string &item : split_list(materials_key, text, ';')) {
    const auto equals = item.find('=', item[0] == '"' ? item.find('"', 1) : 0);
    const Formula factor =
        scope.parse(materials_key, equals == std::string::npos ? "1" : item.substr(equals + 1),
                    scope.variables(position_axes | bit(axis_t)));
    scope.warn_of_ids(factor);
    materials.emplace_back(replace_all(trim(item.substr(0, equals)), "\"", ""),
                           factor.as_coefficient());
  }
  return materials;
}

GroupSettings read_groups(const ParameterSection &root)
{
  const auto section = root.subsection("Groups");
  GroupSettings settings{SectionScope::of(root).library};
  if (!settings.library)
    return settings;
  settings.materials = parse_materials(root, section.text("Materials"));
  if (!is_automatic(section, "Temperature"))
    settings.temperature = read_coefficient(section, "Temperature", position_axes);
  return settings;
}

} // namespace MicroMacro::internal
