#pragma once

#include <array>
#include <cmath>

namespace MicroMacro::internal {

/// A point or a vector of space. Components beyond the dimension of a mesh are 0.
using Position = std::array<double, 3>;

inline double length_of(const Position &vector)
{
  return std::hypot(vector[0], vector[1], vector[2]);
}

} // namespace MicroMacro::internal
