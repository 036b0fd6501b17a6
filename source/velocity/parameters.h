#pragma once

#include <micromacro/velocity/velocity_settings.h>

namespace MicroMacro::internal {

void declare_velocity(const ParameterSection &root);
/// @p prefers_halves decides what `auto` means.
VelocitySettings read_velocity(const ParameterSection &root, bool prefers_halves);

/// As in the parameter file.
const std::string &name_of(VelocityRule rule);

} // namespace MicroMacro::internal
