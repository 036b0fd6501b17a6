#pragma once

#include "machine/interrupt.h"
#include "slab/equation.h"
#include "time/schedule.h"

namespace MicroMacro::internal {

/// The derivative of the exact mean of ρ on a fixed schedule, at t = 0 and each output time.
std::vector<std::vector<double>> mean_derivative(const SlabEquation<double> &of,
                                                 const Variation &variation,
                                                 const Schedule &schedule,
                                                 const Interrupt &interrupt = {});

} // namespace MicroMacro::internal
