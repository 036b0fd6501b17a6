#pragma once

#include "machine/interrupt.h"
#include "slab/equation.h"

namespace MicroMacro::internal {

struct StepChoice {
  double step = 0;
  /// For the automatic step of the implicit scheme: the relative change of the mean in the last
  /// halving.
  std::optional<double> error_estimate;
  std::optional<std::string> warning;
};

/// The step of the problem's settings, checked, or the automatic one.
StepChoice choose_step(const Equation<double> &equation, const Interrupt &interrupt = {});

/// Throws an InputError if steps of this length are unstable. Gives a warning if they are stable
/// but above the proven bound.
std::optional<std::string> check_step(const Equation<double> &equation, double step);

} // namespace MicroMacro::internal
