#pragma once

#include "groups/group_matrices.h"

namespace MicroMacro::internal {

/// The step of the scheme `implicit` for all groups and their precursors. For an infinite length it
/// solves for the steady state. The @p task's mixture is replaced by that of each stage.
Stepper<double> make_group_stepper(GroupSystem &system, const StageTask &task);

/// The one infinite step of a problem that asks for an @p eigenvalue.
Stepper<double> make_mode_stepper(GroupSystem &system, Eigenvalue eigenvalue);

} // namespace MicroMacro::internal
