#pragma once

#include "noise/fourier_noise.h"
#include "noise/fourier_plan.h"
#include "noise/noise_sites.h"

namespace MicroMacro::internal {

/// Empty unless the cells are equal, span whole periods, and are summed faster so than by a
/// product.
std::optional<FourierPlan> plan_transform(const FourierNoise &noise, double amplitude,
                                          const NoiseSites &sites);

} // namespace MicroMacro::internal
