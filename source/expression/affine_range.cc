#include "expression/affine_range.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

AffineRange affine_product(const AffineRange &a, const AffineRange &b)
{
  AffineRange product;
  product.centre = a.centre * b.centre;
  (product.slopes = a.centre * b.slopes) += b.centre * a.slopes;
  product.rest =
      std::abs(a.centre) * b.rest + std::abs(b.centre) * a.rest + a.radius() * b.radius();
  return product;
}

} // namespace

AffineRange::AffineRange(const Range &range)
    : range(range), centre((range.low + range.high) / 2), rest((range.high - range.low) / 2)
{
}

AffineRange range_of(Binary operation, const AffineRange &a, const AffineRange &b)
{
  const Range bounds = range_of(operation, a.range, b.range);
  const bool b_is_constant = b.range.low == b.range.high;
  AffineRange result;
  if (operation == Binary::add || operation == Binary::subtract) {
    const double sign = operation == Binary::add ? 1 : -1;
    result.centre = a.centre + sign * b.centre;
    (result.slopes = a.slopes) += sign * b.slopes;
    result.rest = a.rest + b.rest;
  } else if (operation == Binary::multiply) {
    result = affine_product(a, b);
  } else if (operation == Binary::divide && b_is_constant) {
    result = affine_product(a, AffineRange({1 / b.centre, 1 / b.centre}));
  } else if (operation == Binary::power && b_is_constant && b.centre == 2) {
    // The square of the distance from the centre is never negative.
    result = affine_product(a, a);
    result.centre += a.radius() * a.radius() / 2;
    result.rest -= a.radius() * a.radius() / 2;
  }
  const double radius = result.radius();
  if (!std::isfinite(result.centre + radius) || bounds.is_undefined())
    return AffineRange(bounds);
  result.range = bounds;
  result.range.low = std::clamp(result.centre - radius, bounds.low, bounds.high);
  result.range.high = std::clamp(result.centre + radius, bounds.low, bounds.high);
  return result;
}

} // namespace MicroMacro::internal
