#pragma once

#include "slab/equation.h"

namespace MicroMacro::internal {

/// The step up to which the noise-free scheme is proven stable. Infinite for the implicit ones.
double proven_step(const SlabEquation<double> &equation);

/// The longest step that `auto` may take: the proven bound, or for the diffusion limit the step
/// that its accuracy needs.
double longest_automatic_step(const SlabEquation<double> &equation);

/// Throws an InputError if steps of this length are unstable. Gives a warning if they are stable
/// but above the proven bound.
std::optional<std::string> check_step(const SlabEquation<double> &equation, double step);

/// Whether rough data grow under many noise-free steps of this length.
bool is_unstable(const SlabEquation<double> &equation, double step);

} // namespace MicroMacro::internal
