#pragma once

// L-stable, stiffly accurate SDIRK methods for M y′ = K y + b(t). With the diagonal d, stage i
// solves
//
//     (M − d Δt K) Yᵢ = M (y + Σⱼ rᵢⱼ (Yⱼ − y)) + d Δt b(t + cᵢ Δt)
//
// and the last stage is the result. No mass is inverted, so M may be singular.

#include "problem/load_times.h"

#include <cstddef>

namespace MicroMacro::internal {

struct SdirkTable {
  /// How many changes Yⱼ − y must be stored during a step: those of all stages but the last two.
  std::size_t n_kept_changes() const { return times.count > 2 ? times.count - 2 : 0; }

  double diagonal = 1;
  LoadTimes times = {};
  /// The coefficients rᵢⱼ of the formula above, for j < i.
  double recurrence[most_stages][most_stages] = {};
};

/// The method of order 1, 2 or 4. Order 1 is backward Euler, and order 2 has two stages. Order 4
/// has five, from Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.6.
SdirkTable sdirk_table(unsigned order);

} // namespace MicroMacro::internal
