#pragma once

#include "domain/data/sites.h"

namespace MicroMacro::internal {

/// Samples stand for a coefficient if they miss its integral by less than this share.
constexpr double sampling_tolerance = 3e-5;

/// Values of a function of the position at the sites, which have its integral.
///
/// They are its samples where those will do. A patch in which it jumps, or whose samples miss much
/// of it, gets its integrals against the shape functions instead. That keeps its place too.
struct PlaceFactor {
  /// All ranks of the team call this. @p tolerance_at_jumps is that of DataRule.
  PlaceFactor(const Formula &formula, const Sites &sites, double time, double tolerance_at_jumps);

  std::vector<double> values;
  /// Whether they are just the samples, on all ranks.
  bool is_sampled = true;
  /// The estimated error of the integral, relative to that of the absolute value.
  double relative_error = 0;
};

} // namespace MicroMacro::internal
