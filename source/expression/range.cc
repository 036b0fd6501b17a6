#include "expression/range.h"

#include <algorithm>
#include <initializer_list>

namespace MicroMacro::internal {

namespace {

constexpr Range undefined = {NAN, NAN};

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

/// The dependences of @p masks, with the least interval that holds @p values.
Range spanning(Range masks, std::initializer_list<double> values)
{
  const bool is_known =
      std::none_of(values.begin(), values.end(), [](double y) { return std::isnan(y); });
  masks.low = is_known ? std::min(values) : -HUGE_VAL;
  masks.high = is_known ? std::max(values) : HUGE_VAL;
  masks.leaves_domain = 0;
  return masks.low == masks.high ? Range{masks.low, masks.high} : masks;
}

Range nonlinear(Range a)
{
  a.mixed |= has_several(a.varies()) ? a.varies() : 0;
  return a;
}

/// The range of a value that changes its formula where @p argument passes some level.
Range bent_by(Range result, const Range &argument)
{
  (has_several(argument.varies()) ? result.mixed : result.breaks) |= argument.smooth;
  return result;
}

/// The range of a value that is constant between such levels of @p argument.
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

Range within_domain(Range range)
{
  range.leaves_domain = 0;
  return range;
}

Range leaving_domain(Range range, unsigned axes)
{
  range.leaves_domain |= axes;
  return range;
}

/// The range of a value that is @p inside where an operand is a number, and @p outside where that
/// operand has left its domain along @p axes.
Range across_domain_edge(const Range &inside, const Range &outside, unsigned axes)
{
  if (inside.is_undefined() || outside.is_undefined())
    return inside.is_undefined() && outside.is_undefined()
               ? undefined
               : leaving_domain(inside.is_undefined() ? outside : inside, axes);
  Range masks = merged(inside, outside);
  masks.stepwise |= axes;
  (has_several(axes) ? masks.mixed : masks.breaks) |= axes;
  return leaving_domain(spanning(masks, {inside.low, inside.high, outside.low, outside.high}),
                        inside.leaves_domain | outside.leaves_domain);
}

Range range_of_power(const Range &a, const Range &b)
{
  const Range masks = nonlinear(merged(a, b));
  const bool is_whole = b.low == b.high && b.low == std::floor(b.low);
  if (!is_whole && b.low == b.high && a.high < 0)
    return undefined;
  const double low = is_whole ? a.low : std::max(a.low, 0.);
  const auto power = [](double base, double exponent) {
    return evaluate(Binary::power, base, exponent);
  };
  const Range ends = spanning(
      masks, {power(low, b.low), power(low, b.high), power(a.high, b.low), power(a.high, b.high)});
  if (!is_whole)
    return leaving_domain(ends, a.low < 0 ? masks.varies() : 0);
  if (!a.holds(0))
    return ends;
  return spanning(masks, {ends.low, ends.high, b.low < 0 ? NAN : power(0, b.low)});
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
  return range_of(Binary::unequal, a, {0, 0});
}

/// The range of a function over those values of @p a that lie in its domain.
Range range_within_domain(const NamedFunction &function, const Range &a)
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

/// The range of an operation over the places where both operands are numbers.
Range range_of_numbers(Binary operation, const Range &a, const Range &b)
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
  default:
    return range_of_comparison(operation, a, b);
  }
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
  case Binary::minimum:
    return std::min(a, b);
  case Binary::maximum:
    return std::max(a, b);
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
  const double of_nan = function.evaluate(NAN);
  if (a.is_undefined())
    return {of_nan, of_nan};
  if (a.high < function.domain.low || a.low > function.domain.high)
    return undefined;
  const bool is_inside = a.low >= function.domain.low && a.high <= function.domain.high;
  const Range result = leaving_domain(range_within_domain(function, a), is_inside ? 0 : a.varies());
  return a.leaves_domain == 0 ? result
                              : across_domain_edge(result, {of_nan, of_nan}, a.leaves_domain);
}

Range range_of(Binary operation, const Range &a, const Range &b)
{
  if (operation == Binary::both)
    return range_of_product(truth_of(a), truth_of(b));
  if (operation == Binary::either)
    return truth_of(range_of(Binary::add, truth_of(a), truth_of(b)));
  if (a.is_undefined() || b.is_undefined()) {
    if (operation == Binary::minimum || operation == Binary::maximum)
      return a;
    const double value = evaluate(operation, NAN, NAN);
    return {value, value};
  }
  // An operand that may leave its domain has two cases: it is a number, or it is not.
  if (a.leaves_domain != 0)
    return across_domain_edge(range_of(operation, within_domain(a), b),
                              range_of(operation, undefined, b), a.leaves_domain);
  if (b.leaves_domain != 0)
    return across_domain_edge(range_of(operation, a, within_domain(b)),
                              range_of(operation, a, undefined), b.leaves_domain);
  return range_of_numbers(operation, a, b);
}

Range range_of_choice(const Range &condition, const Range &a, const Range &b)
{
  const Range truth = truth_of(condition);
  if (truth.low == truth.high)
    return truth.low != 0 ? a : b;
  if (a.is_undefined() || b.is_undefined())
    return across_domain_edge(a, b, truth.varies());
  return leaving_domain(spanning(merged(truth, merged(a, b)), {a.low, a.high, b.low, b.high}),
                        a.leaves_domain | b.leaves_domain);
}

} // namespace MicroMacro::internal
