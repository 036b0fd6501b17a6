#pragma once

#include "slab/equation.h"

namespace MicroMacro::internal {

/// The step up to which the noise-free scheme is proven stable. Infinite for the implicit ones.
double proven_step(const Equation<double> &equation);

/// Whether rough data grow under many noise-free steps of this length.
bool is_unstable(const Equation<double> &equation, double step);

} // namespace MicroMacro::internal
