#include "driver/file_input.h"

#include "base/lists.h"
#include "base/text.h"
#include "driver/checkpointer.h"
#include "driver/domain_geometry.h"
#include "driver/settings_parameters.h"
#include "driver/slab_geometry.h"
#include "ensemble/parameters.h"
#include "input/parameter_text.h"
#include "input/section_scope.h"
#include "materials/library.h"
#include "mesh/axis.h"
#include "mesh/mesh_settings.h"
#include "noise/increments_file.h"
#include "problem/boundary_parameters.h"
#include "problem/detectors.h"
#include "problem/model_parameters.h"
#include "problem/parameters.h"
#include "slab/assembly.h"

namespace MicroMacro::internal {
namespace {

const char *const libraries_key = "Shared libraries";

void declare_libraries(const ParameterSection &root)
{
  root.declare(libraries_key, "", "Plug-ins with kernels or noise models, separated by commas.",
               ParameterSection::Kind::file_list);
}

/// Loads the plug-ins. They declare parameters, so this comes before the other statements are read.
void load_libraries(const std::vector<Assignment> &assignments)
{
  ParameterTable table(declare_libraries);
  for (const auto &assignment : assignments)
    if (table.knows(assignment))
      table.assign(assignment);
  try {
    for (const auto &path : split_paths(table.root().text(libraries_key)))
      load_plugin_library(path);
  } catch (const InputError &error) {
    throw table.located(error, "");
  }
}

bool same_mesh(const MeshSettings &a, const MeshSettings &b)
{
  bool same = a.left == b.left && a.right == b.right && a.cells == b.cells;
  const std::size_t n = std::min<std::size_t>(a.cells, 1000);
  for (std::size_t i = 1; same && i < n; ++i) {
    const double s = static_cast<double>(i) / static_cast<double>(n);
    same = a.grading(s) == b.grading(s);
  }
  return same && (!a.size || mesh_vertices(a) == mesh_vertices(b));
}

ParameterSection with_dimension(const ParameterSection &root)
{
  SectionScope scope = SectionScope::of(root);
  scope.dimension = read_dimension(root);
  scope.has_mesh_file = !root.subsection("Mesh").text("File").empty();
  if (scope.has_mesh_file && scope.dimension == 1)
    throw InputError(mesh_file_key, "a mesh file needs Mesh/Dimension = 2 or 3");
  return scope.applied_to(root);
}

ParameterSection with_mesh_file(const ParameterSection &root, const ListedMesh &mesh,
                                const OldChoices &old)
{
  SectionScope scope = SectionScope::of(root);
  scope.symbols.groups = mesh.groups;
  // An inflow makes f jump in the direction. On a slab of two layers, order 4 then misses the
  // reflection by 2.2 %, and order 6 by 0.4 %.
  if (!root.subsection("Boundary").text("Inflow ids").empty() && !old.has_order_4)
    scope.automatic_order_in_space = 6;
  return scope.applied_to(root);
}

/// A copy of @p root whose expressions know the constants and the tables.
ParameterSection with_symbols(const ParameterSection &root, const Constants &overrides)
{
  const auto section = with_own_constants(root, overrides);
  return with_tables(section, section.subsection("Mesh").number("Left"));
}

/// Whether a parameter may differ from the checkpoint's, because it changes no realization. For a
/// file, the contents are compared and not the path.
bool may_change_on_resume(const ParameterEntry &entry)
{
  static const std::set<std::string> free = {
      "Ensemble/Realizations", "Output/Directory", "Output/Checkpoint interval",
      "Output/Sensitivities",  "Accuracy/Check",   libraries_key,
      increments_key,          tables_key,         mesh_file_key,
      ranks_per_path_key,      library_key,        "Output/Tally",
      "Output/Tally cells",    gradients_key};
  return free.count(entry.path()) != 0;
}

/// Spells numbers in one way, so that 0.1, 1e-1 and 0.10 compare equal. Large whole numbers keep
/// all their digits.
std::string canonical(const std::string &value)
{
  auto items = split(value, ',');
  for (auto &item : items)
    if (const auto number = parse_double(trim(item)); number && std::abs(*number) < 0x1p53)
      item = exact_text(*number);
  return join(items, ", ");
}

std::vector<DefiningValue> identity_of(const std::vector<ParameterEntry> &entries,
                                       const ParameterSection &root)
{
  std::vector<DefiningValue> identity;
  for (const auto &entry : entries)
    if (!may_change_on_resume(entry) && root.was_read(entry.path()))
      identity.push_back(
          {entry.path(), canonical(entry.value),
           canonical(value_in_old_checkpoints(entry.path(), entry.default_value,
                                              SectionScope::of(root).has_mesh_file))});
  std::vector<std::string> checksums;
  for (const auto &table : SectionScope::of(root).records->tables)
    checksums.push_back(checksum_text(table.second));
  identity.push_back({tables_key, join(checksums, ", ")});
  checksums.clear();
  for (const std::string &bytes : SectionScope::of(root).records->library_files)
    checksums.push_back(checksum_text(bytes));
  identity.push_back({library_key, join(checksums, ", ")});
  return identity;
}

/// The names in an expression.
std::set<std::string> names_in(std::string text)
{
  std::replace_if(
      text.begin(), text.end(), [](char c) { return !is_letter(c) && !is_digit(c); }, ' ');
  const auto words = split(text, ' ');
  return {words.begin(), words.end()};
}

/// Throws an InputError if a parameter of a mesh in two or three dimensions has a constant that
/// changes when the one with this @p name takes another @p value.
void require_fixed_mesh(const ParameterSection &root, const std::vector<ParameterEntry> &entries,
                        const std::string &name, double value)
{
  const auto before = read_constants(root, {});
  const auto after = read_constants(root, {{name, value}});
  for (const ParameterEntry &entry : entries)
    if (starts_with(entry.path(), "Mesh/") && entry.path() != mesh_file_key &&
        entry.value != entry.default_value)
      for (const std::string &word : names_in(entry.value))
        if (before.count(word) != 0 && before.at(word) != after.at(word))
          throw InputError(entry.path(), "it changes, and derivatives are taken on a fixed mesh");
}

/// @p mesh is that of a slab, and otherwise unused.
Variation vary(const ParameterSection &root, const std::vector<ParameterEntry> &entries,
               const std::string &name, const MeshSettings &mesh)
{
  const char *const key = sensitivities_key;
  const auto constants = read_constants(root, {});
  if (constants.count(name) == 0) {
    std::vector<std::string> names;
    for (const auto &constant : constants)
      names.push_back(constant.first);
    throw InputError(key, in_quotes(name) + " is neither epsilon nor a name of Model/Constants" +
                              suggestion(name, names));
  }
  const double at = constants.at(name);
  const auto require_same_mesh = [root, entries, name, mesh](double value) {
    if (SectionScope::of(root).dimension > 1)
      require_fixed_mesh(root, entries, name, value);
    else if (!same_mesh(read_axis(with_symbols(root, {{name, value}})), mesh))
      throw InputError("Mesh", "it changes, and derivatives are taken on a fixed mesh");
  };
  const auto problem_at = [=](double value) {
    try {
      require_same_mesh(value);
      // Rounding would hide a change of the mesh with a tiny constant.
      if (std::abs(at) < 1e-6)
        require_same_mesh(at + 1e-6);
      return read_problem(with_symbols(root, {{name, value}}), false);
    } catch (const InputError &error) {
      throw InputError(key,
                       concat("when ", in_quotes(name), " varies to ", value, ", ", error.what()));
    }
  };
  return {name, at, problem_at, true};
}

} // namespace

ParameterTable make_parameter_table(const std::vector<Assignment> &assignments)
{
  load_libraries(assignments);
  ParameterTable table([](const ParameterSection &root) {
    declare_libraries(root);
    declare_settings(root);
    declare_mesh(root);
    declare_domain(root);
    declare_output(root);
  });
  for (const auto &assignment : assignments)
    table.assign(assignment);
  table.root().text(libraries_key);
  return table;
}

FileInput::FileInput(const ParameterTable &parameters, const OldChoices &old)
    : section(with_dimension(parameters.root()))
{
  std::optional<GivenMesh> given;
  if (SectionScope::of(section).has_mesh_file)
    section = with_mesh_file(section, given.emplace(section).mesh, old);
  const ParameterSection root = section;
  section = with_symbols(root, {});

  settings = read_settings(section);
  settings.detectors = read_detectors(section);
  MeshSettings mesh;
  if (SectionScope::of(section).dimension == 1) {
    mesh = read_axis(section);
    const std::size_t n_cells =
        mesh.size ? mesh_vertices(mesh).size() - 1 : mesh.cells + mesh.layer_ends.size();
    geometry = std::make_unique<SlabGeometry>(
        n_cells, [mesh] { return elements_between(mesh_vertices(mesh)); });
  } else if (given) {
    const MeshWishes wishes{settings.degree, old.splits_simplices, read_periodic_axes(section)};
    geometry = std::make_unique<DomainGeometry>(
        recipe_of_file(section, std::move(given->mesh), wishes, settings.boundary));
  } else {
    geometry = std::make_unique<DomainGeometry>(recipe_of_box(section, settings.boundary));
  }
  request.output = read_output(section, settings.ensemble.method);
  for (const auto &name : request.output.sensitivities)
    request.variations.push_back(vary(root, parameters.entries(), name, mesh));
  record(parameters, given ? checksum_text(given->bytes) : "");
}

void FileInput::record(const ParameterTable &parameters, const std::string &mesh_checksum)
{
  const auto &records = *SectionScope::of(section).records;
  auto entries = parameters.entries();
  for (auto &entry : entries)
    if (const auto found = records.resolved.find(entry.path()); found != records.resolved.end()) {
      entry.value = found->second;
      if ((entry.value == "implicit" && geometry->dimension() == 1 && !settings.groups.library) ||
          (entry.value == "double-gauss" && !settings.accuracy.tolerance))
        notes.push_back(entry.path() + " is not set, and " + entry.value + " suits this problem.");
    }
  request.identity = identity_of(entries, section);
  request.identity.push_back({mesh_file_key, mesh_checksum});
  request.parameters = as_prm(entries);
  request.tables = records.tables;
  request.warnings.assign(records.warnings.begin(), records.warnings.end());
  if (const auto unused = parameters.without_effect(); !unused.empty())
    request.warnings.push_back(
        join(unused, ", ") +
        ": set, but without effect under the other choices; change those, or remove this");
}

} // namespace MicroMacro::internal
