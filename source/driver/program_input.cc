#include "driver/program_input.h"

#include "base/lists.h"
#include "base/text.h"
#include "ensemble/parameters.h"
#include "input/model_parameters.h"
#include "time/parameters.h"

namespace MicroMacro::internal {
namespace {

const char *const libraries_key = "Shared libraries";

void declare_libraries(const ParameterSection &root)
{
  root.declare(libraries_key, "", "Plug-ins with kernels or noise models, separated by commas.",
               ParameterSection::Kind::file_list);
}

/// Plug-ins declare parameters, so they are loaded before the rest is looked at.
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
  return same;
}

Variation vary(const ParameterSection &root, const std::string &name, const MeshSettings &mesh)
{
  const char *const key = "Output/Sensitivities";
  const auto constants = read_constants(root, {});
  if (constants.count(name) == 0) {
    std::vector<std::string> names;
    for (const auto &constant : constants)
      names.push_back(constant.first);
    throw InputError(key, in_quotes(name) + " is neither epsilon nor a name of Model/Constants" +
                              suggestion(name, names));
  }
  return {name, constants.at(name), [&](double value) {
            try {
              const Constants changed = {{name, value}};
              if (!same_mesh(read_mesh(root.with_constants(read_constants(root, changed))), mesh))
                throw InputError("Mesh", "it changes, and derivatives are taken on a fixed mesh");
              return read_problem(root, changed);
            } catch (const InputError &error) {
              throw InputError(
                  key, concat("when ", in_quotes(name), " varies to ", value, ", ", error.what()));
            }
          }};
}

} // namespace

ParameterTable make_parameter_table(const std::vector<Assignment> &assignments)
{
  load_libraries(assignments);
  ParameterTable table([](const ParameterSection &root) {
    declare_libraries(root);
    declare_problem(root);
    declare_mesh(root);
    declare_ensemble(root);
    declare_output(root);
  });
  for (const auto &assignment : assignments)
    table.assign(assignment);
  table.root().text(libraries_key);
  return table;
}

ProgramInput::ProgramInput(const ParameterSection &root) : problem(read_problem(root))
{
  check_problem(problem);
  const auto section = root.with_constants(read_constants(root, {}));
  ensemble = read_ensemble(section);
  mesh = read_mesh(section);
  output = read_output(section, ensemble.method);
  for (const auto &name : output.sensitivities)
    variations.push_back(vary(root, name, mesh));
}

} // namespace MicroMacro::internal
