#include "output/files.h"

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {

void declare_output(const ParameterSection &root)
{
  const auto section = root.subsection("Output");
  section.declare("Directory", "output", "Relative to the working directory.",
                  ParameterSection::Kind::directory);
  section.declare("Paths", "0", "How many realizations are written whole.");
  section.declare("Sensitivities", "",
                  "Names from Model/Constants, and `epsilon`, separated by commas. The exact mean "
                  "is differentiated in each.");
  section.declare("Checkpoint interval", "60", "Seconds between checkpoints.");
}

OutputSettings read_output(const ParameterSection &root, Method method)
{
  const auto section = root.subsection("Output");
  OutputSettings settings;
  settings.directory = section.text("Directory");
  if (settings.directory.empty())
    throw InputError(section.path("Directory"), "the value is empty");
  if (method == Method::monte_carlo)
    settings.paths = section.integer("Paths", 0, limits::realizations);
  auto &names = settings.sensitivities;
  for (const auto &name :
       split_list(section.path("Sensitivities"), section.text("Sensitivities"), ','))
    if (std::find(names.begin(), names.end(), name) == names.end()) {
      names.push_back(name);
      limits::require_range(section.path("Sensitivities"), names.size(), 0, limits::constants);
    }
  settings.checkpoint_interval = section.number("Checkpoint interval");
  if (settings.checkpoint_interval < 0)
    throw InputError(section.path("Checkpoint interval"),
                     concat(settings.checkpoint_interval, " is negative"));
  return settings;
}

std::vector<ResultFile> result_files(const OutputSettings &settings, const Problem &problem)
{
  std::vector<ResultFile> files = {
      {"statistics.csv", statistics_csv}, {"history.csv", history_csv}, {"results.h5", results_h5}};
  if (settings.paths > 0)
    files.push_back({"paths.csv", paths_csv});
  if (problem.boundary.left.kind != BoundaryKind::periodic)
    files.push_back({"boundary.csv", boundary_csv});
  if (!settings.sensitivities.empty())
    files.push_back({"sensitivities.csv", sensitivities_csv});
  for (std::size_t k = 0, n = ordered_times(problem.time.output_times).size(); k < n; ++k)
    files.push_back(
        {vtu_name(k), [k](const Results &results) { return solution_vtu(results, k); }});
  files.push_back({"solution.pvd", solution_pvd});
  files.push_back({"parameters.prm", [](const Results &results) { return results.parameters; }});
  files.push_back({"run.json", run_json});
  return files;
}

} // namespace MicroMacro::internal
