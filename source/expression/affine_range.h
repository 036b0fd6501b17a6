#pragma once

// Bounds over a box forget that the variables move together. On the sphere, the bounds of a·v near
// its peak are then so loose that a narrow cone cannot be found. Affine arithmetic (de Figueiredo
// and Stolfi 2004) keeps that, through sums and products.

#include "base/position.h"
#include "expression/range.h"

namespace MicroMacro::internal {

/// A value that lies within `rest` of centre + slopes·e, for the point e of [−1, 1]³.
struct AffineRange {
  AffineRange() = default;
  /// A value of which only the bounds are known.
  explicit AffineRange(const Range &range);

  /// How far the value may be from the centre.
  double radius() const
  {
    return std::abs(slopes[0]) + std::abs(slopes[1]) + std::abs(slopes[2]) + rest;
  }

  Range range;
  double centre = 0;
  Position slopes = {};
  double rest = HUGE_VAL;
};

AffineRange range_of(Binary operation, const AffineRange &a, const AffineRange &b);

} // namespace MicroMacro::internal
