#pragma once

#include <micromacro/velocity/velocity_settings.h>

namespace MicroMacro::internal {

void declare_velocity(const ParameterSection &root);
/// With @p prefers_halves, the quadrature `auto` means `double-gauss`.
VelocitySettings read_velocity(const ParameterSection &root, bool prefers_halves);

/// The name of a rule in a parameter file.
const std::string &name_of(VelocityRule rule);

} // namespace MicroMacro::internal
