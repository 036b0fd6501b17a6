#pragma once

#include <cstddef>

namespace MicroMacro::internal {

/// The number of stages of the longest Runge-Kutta method.
constexpr std::size_t most_stages = 5;

/// When a step evaluates its loads, in fractions of its length, and the weight of each evaluation.
struct LoadTimes {
  std::size_t count = 1;
  double fractions[most_stages] = {1};
  double weights[most_stages] = {1};
};

} // namespace MicroMacro::internal
