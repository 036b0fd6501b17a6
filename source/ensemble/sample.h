#pragma once

#include "ensemble/job.h"
#include "ensemble/running_statistics.h"

namespace MicroMacro::internal {

/// What is kept of a run of consecutive realizations.
struct Sample {
  Sample() = default;
  explicit Sample(const Job &job);

  /// Appends the realizations that follow these.
  void merge(const Sample &next);

  bool has_shape_of(const Sample &other) const;

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(count, times, path_function, paths);
  }

  std::uint64_t count = 0;
  /// At each output time: the unknowns, and then the energy. ρ has its spread.
  std::vector<RunningStatistics> times;
  RunningStatistics path_function;
  /// For each realization that is kept whole, ρ at one output time after another.
  std::vector<std::vector<double>> paths;
};

} // namespace MicroMacro::internal
