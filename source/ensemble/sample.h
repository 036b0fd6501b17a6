#pragma once

#include "ensemble/job.h"
#include "ensemble/quantile_sketch.h"
#include "ensemble/running_statistics.h"

namespace MicroMacro::internal {

/// What is kept of a run of consecutive realizations.
struct Sample {
  Sample() = default;
  explicit Sample(const Job &job);

  /// Appends the realizations that follow these.
  void merge(const Sample &next);

  /// Adds the lanes [first, end) at one output time. @p values are what is observed and then the
  /// energy.
  void add(const Job &job, std::size_t output, const Lanes *values, std::size_t first,
           std::size_t end);

  bool has_shape_of(const Sample &other) const;

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(count, times, path_function, paths);
    if (archive.format >= 2)
      archive(readings, sketches);
  }

  std::uint64_t count = 0;
  /// At each output time: what is observed, and then the energy. ρ has its spread.
  std::vector<RunningStatistics> times;
  /// At each output time, the detectors. Empty if there are none.
  std::vector<RunningStatistics> readings;
  /// At each output time, for each node and then each detector. Empty without quantiles.
  std::vector<std::vector<QuantileSketch>> sketches;
  RunningStatistics path_function;
  /// For each realization that is kept whole, ρ at one output time after another.
  std::vector<std::vector<double>> paths;
};

} // namespace MicroMacro::internal
