#pragma once

#include "machine/lanes.h"

#include <cstdint>
#include <vector>

namespace MicroMacro::internal {

/// The means of many quantities, and the variances and extremes of the first few, without storing
/// the samples. Welford's update and Chan's merge keep the digits of a variance that is far below
/// the mean.
struct RunningStatistics {
  RunningStatistics() = default;
  RunningStatistics(std::size_t n_quantities, std::size_t n_with_spread);

  /// Adds the lanes [first, end) one after another. @p samples has an entry for each quantity.
  void add(const Lanes *samples, std::size_t first, std::size_t end);

  void merge(const RunningStatistics &other);

  /// The variance of quantity k. It is NaN for one sample.
  double variance(std::size_t k) const;
  double standard_error(std::size_t k) const;

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(count, mean, squared_deviations, lowest, highest);
  }

  std::uint64_t count = 0;
  std::vector<double> mean;
  std::vector<double> squared_deviations;
  std::vector<double> lowest;
  std::vector<double> highest;
};

} // namespace MicroMacro::internal
