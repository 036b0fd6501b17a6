#include "expression/range.h"

#include <algorithm>
#include <initializer_list>

namespace MicroMacro::internal {

namespace {

bool has_several(unsigned mask)
{
  return (mask & (mask - 1)) != 0;
}

Range merged(const Range &a, const Range &b)
{
  return {a.low,
          a.high,
          a.smooth | b.smooth,
          a.stepwise | b.stepwise,
          a.breaks | b.breaks,
          a.mixed | b.mixed};
}

/// @p masks with the hull of @p values.
Range spanning(Range masks, std::initializer_list<double> values)
{
  const bool is_known =
      std::none_of(values.begin(), values.end(), [](double y) { return std::isnan(y); });
  masks.low = is_known ? std::min(values) : -HUGE_VAL;
  masks.high = is_known ? std::max(values) : HUGE_VAL;
  return masks.low == masks.high ? Range{masks.low, masks.high} : masks;
}

Range nonlinear(Range a)
{
  a.mixed |= has_several(a.varies()) ? a.varies() : 0;
  return a;
}

/// Of a value that changes its formula where @p argument passes some level.
Range bent_by(Range result, const Range &argument)
{
  (has_several(argument.varies()) ? result.mixed : result.breaks) |= argument.smooth;
  return result;
}

/// Of one that is constant between such levels.
Range switched_by(const Range &argument, double low, double high)
{
  Range result = bent_by(argument, argument);
  result.stepwise = argument.varies();
  result.smooth = 0;
  return spanning(result, {low, high});
}

bool holds_phase(const Range &a, double phase, double period)
{
  return std::ceil((a.low - phase) / period) <= (a.high - phase) / period;
}

Range range_of_power(const Range &a, const Range &b)
{
  const Range masks = nonlinear(merged(a, b));
  const bool is_whole = b.low == b.high && b.low == std::floor(b.low);
  const double low = is_whole ? a.low : std::max(a.low, 0.);
  const Range ends = spanning(masks, {std::pow(low, b.low), std::pow(low, b.high),
                                      std::pow(a.high, b.low), std::pow(a.high, b.high)});
  if (!is_whole || !a.holds(0))
    return ends;
  return spanning(masks, {ends.low, ends.high, b.low < 0 ? NAN : std::pow(0., b.low)});
}

Range range_of_product(const Range &a, const Range &b)
{
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  return spanning(merged(a, b), {times(a.low, b.low), times(a.low, b.high), times(a.high, b.low),
                                 times(a.high, b.high)});
}

Range range_of_comparison(Binary operation, const Range &a, const Range &b)
{
  const double first = evaluate(operation, a.low, b.high);
  const double second = evaluate(operation, a.high, b.low);
  const bool tests_equality = operation == Binary::equal || operation == Binary::unequal;
  if (tests_equality && a.low <= b.high && b.low <= a.high)
    return switched_by(merged(a, b), 0, 1);
  return switched_by(merged(a, b), first, second);
}

Range range_of_extremum(Binary operation, const Range &a, const Range &b)
{
  if (a.high < b.low || b.high < a.low)
    return (a.high < b.low) == (operation == Binary::minimum) ? a : b;
  return spanning(bent_by(merged(a, b), merged(a, b)),
                  {evaluate(operation, a.low, b.low), evaluate(operation, a.high, b.high)});
}

Range truth_of(const Range &a)
{
  return range_of_comparison(Binary::unequal, a, {0, 0});
}

} // namespace

double evaluate(Binary operation, double a, double b)
{
  switch (operation) {
  case Binary::add:
    return a + b;
  case Binary::subtract:
    return a - b;
  case Binary::multiply:
    return a * b;
  case Binary::divide:
    return a / b;
  case Binary::power:
    return b == 2 ? a * a : std::pow(a, b);
  case Binary::angle:
    return std::atan2(a, b);
  // A value that is not a number must not be hidden.
  case Binary::minimum:
    return a < b || std::isnan(a) ? a : b;
  case Binary::maximum:
    return a > b || std::isnan(a) ? a : b;
  case Binary::less:
    return a < b ? 1 : 0;
  case Binary::at_most:
    return a <= b ? 1 : 0;
  case Binary::equal:
    return a == b ? 1 : 0;
  case Binary::unequal:
    return a != b ? 1 : 0;
  case Binary::both:
    return a != 0 && b != 0 ? 1 : 0;
  case Binary::either:
    break;
  }
  return a != 0 || b != 0 ? 1 : 0;
}

Range range_of(const NamedFunction &function, const Range &a)
{
  const double left = function.evaluate(std::max(a.low, function.domain.low));
  const double right = function.evaluate(std::min(a.high, function.domain.high));
  const Range masks = nonlinear(a);
  const double crest = function.shape == Shape::sine ? M_PI / 2 : 0;
  switch (function.shape) {
  case Shape::stairs:
    return switched_by(a, left, right);
  case Shape::corner:
    return a.holds(0) ? spanning(bent_by(a, a), {left, right, 0}) : spanning(a, {left, right});
  case Shape::even:
    return spanning(masks, {left, right, a.holds(0) ? function.evaluate(0) : left});
  case Shape::sine:
  case Shape::cosine:
    return spanning(masks, {holds_phase(a, crest, 2 * M_PI) ? 1 : std::max(left, right),
                            holds_phase(a, crest + M_PI, 2 * M_PI) ? -1 : std::min(left, right)});
  case Shape::tangent:
    return spanning(masks, {left, holds_phase(a, M_PI / 2, M_PI) ? NAN : right});
  case Shape::monotone:
    break;
  }
  return spanning(masks, {left, right});
}

Range range_of(Binary operation, const Range &a, const Range &b)
{
  const Range masks = merged(a, b);
  if (masks.varies() == 0) {
    const double value = evaluate(operation, a.low, b.low);
    return {value, value};
  }
  switch (operation) {
  case Binary::add:
    return spanning(masks, {a.low + b.low, a.high + b.high});
  case Binary::subtract:
    return spanning(masks, {a.low - b.high, a.high - b.low});
  case Binary::multiply:
    return range_of_product(a, b);
  case Binary::divide:
    return range_of_product(a, spanning(nonlinear(b), {1 / b.low, b.holds(0) ? NAN : 1 / b.high}));
  case Binary::power:
    return range_of_power(a, b);
  case Binary::angle:
    if (a.holds(0) && b.low <= 0)
      return spanning(bent_by(nonlinear(masks), a), {-M_PI, M_PI});
    return spanning(nonlinear(masks), {std::atan2(a.low, b.low), std::atan2(a.low, b.high),
                                       std::atan2(a.high, b.low), std::atan2(a.high, b.high)});
  case Binary::minimum:
  case Binary::maximum:
    return range_of_extremum(operation, a, b);
  case Binary::both:
    return range_of_product(truth_of(a), truth_of(b));
  case Binary::either:
    return truth_of(range_of(Binary::add, truth_of(a), truth_of(b)));
  default:
    return range_of_comparison(operation, a, b);
  }
}

Range range_of_choice(const Range &condition, const Range &a, const Range &b)
{
  const Range truth = truth_of(condition);
  if (truth.low == truth.high)
    return truth.low != 0 ? a : b;
  return spanning(merged(truth, merged(a, b)), {a.low, a.high, b.low, b.high});
}

} // namespace MicroMacro::internal
