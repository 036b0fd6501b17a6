#pragma once

#include "ensemble/job.h"
#include "ensemble/sampling/quantile_sketch.h"
#include "ensemble/sampling/running_statistics.h"

namespace MicroMacro::internal {

/// The statistics of some consecutive realizations.
struct Sample {
  Sample() = default;
  explicit Sample(const EnsembleJob &job);

  /// Forgets all realizations, and keeps the shape.
  void clear();
  /// Appends the realizations that follow these.
  void merge(const Sample &next);

  /// Adds the lanes [first, end) at one output time. @p values are the observed values, followed by
  /// the energy.
  void add(const EnsembleJob &job, std::size_t output, const Lanes *values, std::size_t first,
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
  /// For each output time: the means of the observed values and of the energy, and the variance of
  /// ρ.
  std::vector<RunningStatistics> times;
  /// For each output time, the statistics of the detectors. Empty if there are none.
  std::vector<RunningStatistics> readings;
  /// For each output time, a sketch for each node and then for each detector. Empty without
  /// quantiles.
  std::vector<std::vector<QuantileSketch>> sketches;
  RunningStatistics path_function;
  /// For each realization that is kept whole, ρ at one output time after another.
  std::vector<std::vector<double>> paths;
};

} // namespace MicroMacro::internal
