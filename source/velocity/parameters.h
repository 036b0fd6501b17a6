#pragma once

#include <micromacro/velocity/velocity_settings.h>

namespace MicroMacro::internal {

void declare_velocity(const ParameterSection &root);
VelocitySettings read_velocity(const ParameterSection &root);

} // namespace MicroMacro::internal
