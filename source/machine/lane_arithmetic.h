// Arithmetic on Lanes, for code that is written once for one path and for a batch. It is compiled
// for any processor, so the hot loops belong in the `*_lanes.cc` files instead.
#pragma once

#include "machine/lanes.h"

#include <type_traits>

namespace MicroMacro::internal {

/// Whether a Number is that of a batch. If not, it is the double of one path.
template <typename Number>
constexpr bool is_batch = std::is_same_v<Number, Lanes>;

/// The result of @p in_lane for each lane.
template <typename InLane>
Lanes by_lanes(const InLane &in_lane)
{
  Lanes result;
  for (std::size_t lane = 0; lane < n_lanes; ++lane)
    result[lane] = in_lane(lane);
  return result;
}

inline Lanes operator+(const Lanes &a, const Lanes &b)
{
  return by_lanes([&](std::size_t lane) { return a[lane] + b[lane]; });
}

inline Lanes operator-(const Lanes &a, const Lanes &b)
{
  return by_lanes([&](std::size_t lane) { return a[lane] - b[lane]; });
}

inline Lanes operator*(const Lanes &a, const Lanes &b)
{
  return by_lanes([&](std::size_t lane) { return a[lane] * b[lane]; });
}

inline Lanes operator+(const Lanes &a, double b)
{
  return by_lanes([&](std::size_t lane) { return a[lane] + b; });
}

inline Lanes operator-(const Lanes &a, double b)
{
  return a + -b;
}

inline Lanes operator*(double a, const Lanes &b)
{
  return by_lanes([&](std::size_t lane) { return a * b[lane]; });
}

inline Lanes operator/(const Lanes &a, double b)
{
  return 1 / b * a;
}

inline Lanes operator-(const Lanes &a)
{
  return -1 * a;
}

template <typename Other>
Lanes &operator+=(Lanes &a, const Other &b)
{
  return a = a + b;
}

inline Lanes &operator-=(Lanes &a, const Lanes &b)
{
  return a = a - b;
}

inline Lanes &operator*=(Lanes &a, double b)
{
  return a = b * a;
}

} // namespace MicroMacro::internal
