#pragma once

#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

/// A problem as a function of one parameter, in which a sensitivity is taken.
struct Variation {
  std::string name;
  double value = 0;
  std::function<Problem(double)> problem_at;
  /// Whether problem_at may be called far from the value. It throws an InputError where it has no
  /// answer.
  bool may_go_far = false;
};

} // namespace MicroMacro::internal
