#pragma once

#include "expression/features.h"

namespace MicroMacro::internal {

struct SearchResult {
  Features features;
  /// A few places along the axis that represent what the formula does, such as its peak. The search
  /// along another axis looks at these places.
  std::vector<double> representative;
};

/// Finds the features of a formula along @p axis. Bounds are taken with the other arguments ranging
/// over @p box, and values with them at the points of @p lattice. The search begins with
/// @p n_samples evenly spaced values.
SearchResult search_features(const std::shared_ptr<const Formula> &formula, const Box &box,
                             unsigned axis, const std::vector<Arguments> &lattice,
                             std::size_t n_samples);

/// Sorts the breaks, and merges those that only rounding separates.
std::vector<Break> joined_breaks(std::vector<Break> breaks);

} // namespace MicroMacro::internal
