#pragma once

#include <micromacro/noise/noise_settings.h>

namespace MicroMacro::internal {

void declare_noise(const ParameterSection &root);
NoiseSettings read_noise(const ParameterSection &root);

} // namespace MicroMacro::internal
