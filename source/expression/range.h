#pragma once

// Interval arithmetic that also tells where a formula is not smooth.

#include <cmath>

namespace MicroMacro::internal {

struct Span {
  double width() const { return high - low; }

  double low = 0;
  double high = 0;
};

/// What a formula does over a box of its arguments. Each mask has a bit for each argument.
struct Range {
  unsigned varies() const { return smooth | stepwise; }
  bool holds(double value) const { return low <= value && value <= high; }
  /// Whether the value is NaN in the whole box.
  bool is_undefined() const { return std::isnan(low); }

  /// Bounds on the values that are not NaN, but for rounding.
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  /// The arguments that the value follows continuously, and those that switch it.
  unsigned smooth = 0;
  unsigned stepwise = 0;
  /// The arguments in which it may jump or bend, at a place that no other argument moves.
  unsigned breaks = 0;
  /// The arguments that meet another inside a function, so that a feature may move.
  unsigned mixed = 0;
  /// The arguments along which the value may turn NaN, as sqrt(x) does at x = 0.
  unsigned leaves_domain = 0;
};

/// How a function of one argument maps intervals.
enum class Shape { monotone, even, corner, sine, cosine, tangent, stairs };

struct NamedFunction {
  const char *name;
  double (*evaluate)(double);
  Shape shape;
  Span domain = {-HUGE_VAL, HUGE_VAL};
};

enum class Binary {
  add,
  subtract,
  multiply,
  divide,
  power,
  angle,
  minimum,
  maximum,
  less,
  at_most,
  equal,
  unequal,
  both,
  either
};

/// NaN is treated as in deal.II's FunctionParser. Only `!=` holds for it, and a minimum or maximum
/// with NaN is the first operand.
double evaluate(Binary operation, double a, double b);

Range range_of(const NamedFunction &function, const Range &a);
Range range_of(Binary operation, const Range &a, const Range &b);
/// Of `condition != 0 ? a : b`.
Range range_of_choice(const Range &condition, const Range &a, const Range &b);

} // namespace MicroMacro::internal
