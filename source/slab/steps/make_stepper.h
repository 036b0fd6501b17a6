#pragma once

#include "problem/stepper.h"
#include "slab/equation.h"
#include "slab/steps/step.h"

namespace MicroMacro::internal {

/// The step of the problem's scheme. With @p use_ksp, each step of doubles makes a KSP solve.
/// @p equation must outlive the result.
template <typename Scalar>
Stepper<Scalar> make_stepper(const SlabEquation<Scalar> &equation, double step, bool use_ksp);

} // namespace MicroMacro::internal
