#include "output/files.h"

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "problem/detectors.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {

namespace {

std::vector<double> read_levels(const ParameterSection &section, Method method)
{
  const std::string key = section.path("Quantiles");
  auto levels = section.numbers("Quantiles");
  limits::require_range(key, levels.size(), 0, limits::detectors);
  for (const double level : levels)
    if (!(level > 0 && level < 1))
      throw InputError(key, concat(level, " is not between 0 and 1; write 5 % as 0.05"));
  if (!levels.empty() && method != Method::monte_carlo)
    throw InputError(key, "quantiles come from samples, and so need Ensemble/Method = monte-carlo");
  std::sort(levels.begin(), levels.end());
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  return levels;
}

ResultFile small_file(const char *name, std::string (*contents)(const Results &))
{
  return {name,
          [contents](const Results &results, FileSink &file) { file.append(contents(results)); }};
}

} // namespace

void declare_output(const ParameterSection &root)
{
  const auto section = root.subsection("Output");
  section.declare("Directory", "output", "Relative to the working directory.",
                  ParameterSection::Kind::directory);
  section.declare("Paths", "0", "How many realizations are written whole.");
  section.declare("Sensitivities", "",
                  "Names from Model/Constants, and `epsilon`, separated by commas. The exact mean "
                  "is differentiated in each.");
  section.declare(
      "Gradients", "",
      "Quantities of a steady state, named as goals are, or `k`. Each gets its "
      "importance, and its derivatives in the scattering, the absorption and the source "
      "at every node.");
  declare_detectors(section);
  section.declare("Quantiles", "",
                  "Levels between 0 and 1, such as 0.05, 0.5, 0.95. The sample's quantiles of the "
                  "density are given to 0.8 %.");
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
  settings.quantiles = read_levels(section, method);
  auto &names = settings.sensitivities;
  for (const auto &name :
       split_list(section.path("Sensitivities"), section.text("Sensitivities"), ','))
    if (std::find(names.begin(), names.end(), name) == names.end()) {
      names.push_back(name);
      limits::require_range(section.path("Sensitivities"), names.size(), 0, limits::constants);
    }
  settings.gradients = split_list(section.path("Gradients"), section.text("Gradients"), ',');
  settings.checkpoint_interval = section.number("Checkpoint interval");
  if (settings.checkpoint_interval < 0)
    throw InputError(section.path("Checkpoint interval"),
                     concat(settings.checkpoint_interval, " is negative"));
  return settings;
}

std::vector<ResultFile> result_files(const OutputSettings &settings,
                                     const Discretization &discretization)
{
  const Problem &problem = discretization.problem();
  std::vector<ResultFile> files = {{"statistics.csv", write_statistics},
                                   small_file("history.csv", history_csv),
                                   {"results.h5", write_h5}};
  if (settings.paths > 0)
    files.push_back({"paths.csv", write_paths});
  if (!discretization.observer().wall_currents({}).empty())
    files.push_back(small_file("boundary.csv", boundary_csv));
  if (!settings.sensitivities.empty())
    files.push_back({"sensitivities.csv", write_sensitivities});
  if (!settings.quantiles.empty())
    files.push_back({"quantiles.csv", write_quantiles});
  if (!problem.detectors.probes.empty())
    files.push_back(small_file("probes.csv", probes_csv));
  if (!integral_names(problem.detectors).empty())
    files.push_back(small_file("integrals.csv", integrals_csv));
  if (problem.detectors.tally)
    files.push_back({"tally.csv", write_tally});
  for (std::size_t k = 0,
                   n = problem.time.steady ? 1 : ordered_times(problem.time.output_times).size();
       k < n; ++k)
    files.push_back({vtu_name(k),
                     [k](const Results &results, FileSink &file) { write_vtu(results, k, file); }});
  files.push_back(small_file("solution.pvd", solution_pvd));
  files.push_back(
      small_file("parameters.prm", [](const Results &results) { return results.parameters; }));
  files.push_back(small_file("run.json", run_json));
  return files;
}

} // namespace MicroMacro::internal
