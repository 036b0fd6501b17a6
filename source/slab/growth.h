#pragma once

// Media that multiply, and steady states that do not exist.

#include "slab/equation.h"

namespace MicroMacro::internal {

/// The greatest rate of multiplication −σₐ, or 0 if the medium multiplies nowhere.
double multiplication_rate(const SlabEquation<double> &equation);

/// The longest automatic step: one in which a multiplying medium grows little.
double growth_bound(const SlabEquation<double> &equation);

/// Throws an InputError if the scheme cannot follow the growth with this step, or if the step is
/// infinite and there is no steady state.
void check_growth(const SlabEquation<double> &equation, double step);

} // namespace MicroMacro::internal
