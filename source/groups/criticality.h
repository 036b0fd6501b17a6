// Whether the particles of a problem with groups multiply, and how fast. All ranks of the team call
// these functions.
#pragma once

#include "groups/group_system.h"

namespace MicroMacro::internal {

/// Throws an InputError on @p key unless particles are lost once fission is left out. No k and no
/// steady state exist otherwise.
void require_losses(GroupSystem &system, const GroupConditions &conditions, const std::string &key);

/// Throws an InputError on @p key unless sources have a steady state. It gives k, if that is why.
void require_subcritical(GroupSystem &system, const GroupConditions &conditions,
                         const std::string &key);

/// About the greatest α that the materials have at some @p times, or 0 if none is positive. The
/// production is multiplied by @p production_scale.
double growth_rate_at(GroupSystem &system, const std::vector<double> &times,
                      double production_scale);

} // namespace MicroMacro::internal
