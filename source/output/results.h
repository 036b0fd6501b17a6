#pragma once

#include "ensemble/run.h"
#include "slab/slab.h"

namespace MicroMacro::internal {

/// The version of the layout of the result files.
constexpr int results_format = 1;

struct Sensitivity {
  std::string name;
  /// At the nodes, for t = 0 and each output time.
  std::vector<std::vector<double>> derivatives;
};

/// The facts about a run that its results do not show.
struct RunFacts {
  Schedule schedule;
  std::optional<double> error_estimate;
  std::uint64_t realizations_resumed = 0;
  double seconds = 0;
  unsigned ranks = 1;
  std::vector<std::string> warnings;
};

/// All that the files of a run are written from.
struct Results {
  const std::vector<Statistics> &statistics() const { return outcome.result.statistics; }
  const Grid &grid() const { return slab.space.grid(); }

  const Slab &slab;
  const Job &job;
  const Outcome &outcome;
  const std::vector<Sensitivity> &sensitivities;
  const RunFacts &facts;
  std::string parameters;
};

// The contents of each file.

std::string statistics_csv(const Results &results);
std::string history_csv(const Results &results);
std::string paths_csv(const Results &results);
std::string boundary_csv(const Results &results);
std::string sensitivities_csv(const Results &results);
std::string run_json(const Results &results);
std::string results_h5(const Results &results);
std::string solution_vtu(const Results &results, std::size_t output);
std::string solution_pvd(const Results &results);

std::string vtu_name(std::size_t output);

} // namespace MicroMacro::internal
