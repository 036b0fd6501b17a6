#pragma once

#include "ensemble/run.h"

namespace MicroMacro::internal {

/// The version of the layout of the result files.
constexpr int results_format = 1;

struct Sensitivity {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(name, derivatives);
  }

  std::string name;
  /// At the nodes, for each time of the results.
  std::vector<std::vector<double>> derivatives;
};

/// The facts about a run that its results do not show.
struct RunFacts {
  Schedule schedule;
  Method method = Method::mean;
  std::optional<double> error_estimate;
  std::optional<double> tolerance;
  /// Empty unless the tolerance was not met.
  std::string shortfall;
  std::uint64_t realizations_resumed = 0;
  double seconds = 0;
  unsigned ranks = 1;
  unsigned threads = 1;
  std::vector<std::string> warnings;
};

/// All that the files of a run are written from.
struct Results {
  const std::vector<Statistics> &statistics() const { return outcome.result.statistics; }

  std::shared_ptr<const Discretization> discretization;
  Outcome outcome;
  std::vector<Sensitivity> sensitivities;
  std::vector<double> quantile_levels;
  RunFacts facts;
  std::string parameters;
  /// The path and the text of each table.
  std::vector<std::pair<std::string, std::string>> tables;
};

/// All that results.h5 holds.
std::vector<Dataset> datasets_of(const Results &results);

/// Those of one path at one time.
std::vector<Dataset> datasets_of(const Discretization &discretization, const Fields &fields);

/// The names of those of @p all that say where the entries of @p dataset lie, beside its axes.
std::string coordinates_of(const Dataset &dataset, const std::vector<Dataset> &all);

// The contents of each file.
std::string statistics_csv(const Results &results);
std::string history_csv(const Results &results);
std::string paths_csv(const Results &results);
std::string boundary_csv(const Results &results);
std::string sensitivities_csv(const Results &results);
std::string quantiles_csv(const Results &results);
std::string probes_csv(const Results &results);
std::string integrals_csv(const Results &results);
std::string run_json(const Results &results);
std::string results_h5(const Results &results);
std::string solution_vtu(const Results &results, std::size_t output);
std::string solution_pvd(const Results &results);

std::string vtu_name(std::size_t output);

} // namespace MicroMacro::internal
