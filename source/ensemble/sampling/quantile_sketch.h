#pragma once

#include "expression/range.h"

#include <cstdint>
#include <vector>

namespace MicroMacro::internal {

/// Counts samples in buckets whose width is at most 1/128 of their values, as DDSketch does
/// (Masson, Rim and Lee, 2019). Counts add exactly, so the order of merging does not matter.
class QuantileSketch {
public:
  void add(double value);
  void merge(const QuantileSketch &other);

  /// Linear between the order statistics, each of which is within its bucket. @p extremes are the
  /// least and the greatest sample.
  double quantile(double level, const Span &extremes) const;

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(keys, counts);
    if (archive.format >= 4)
      archive(gap.low, gap.high);
    else
      bound_gap_by_buckets();
  }

private:
  void count(std::uint32_t key, std::uint64_t times);
  void bound_gap_by_buckets();
  double order_statistic(std::uint64_t rank, const Span &extremes) const;

  /// The keys of the buckets that are not empty, ascending, and the number of samples in each.
  std::vector<std::uint32_t> keys;
  std::vector<std::uint64_t> counts;
  /// The greatest negative sample, and the least of the others. A quantile between these two may be
  /// far smaller than either, so their buckets would be too coarse for it.
  Span gap = {-HUGE_VAL, HUGE_VAL};
};

} // namespace MicroMacro::internal
