#pragma once

#include "input/features.h"

namespace MicroMacro::internal {

struct SearchResult {
  Features features;
  /// A few places along the axis that stand for what the formula does there.
  std::vector<double> telling;
};

/// Along @p axis, with the other arguments over @p box and, where values are needed, at the points
/// of @p lattice. The search begins with @p n_samples evenly spaced values.
SearchResult search_features(const std::shared_ptr<const Formula> &formula, const Box &box,
                             unsigned axis, const std::vector<Arguments> &lattice,
                             std::size_t n_samples);

/// Ascending, with those that only rounding separates made one.
std::vector<Break> joined_breaks(std::vector<Break> breaks);

} // namespace MicroMacro::internal
