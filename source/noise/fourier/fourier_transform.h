#pragma once

#include "noise/fourier/fourier_noise.h"
#include "noise/fourier/fourier_plan.h"
#include "noise/noise_sites.h"

namespace MicroMacro::internal {

/// Plans a fast Fourier transform that sums the noise. There is none unless the cells are equal and
/// span whole periods, and a transform is faster than a matrix product.
std::optional<FourierPlan> plan_transform(const FourierNoise &noise, double amplitude,
                                          const NoiseSites &sites);

} // namespace MicroMacro::internal
