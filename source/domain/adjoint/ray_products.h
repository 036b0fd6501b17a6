#pragma once

#include "domain/adjoint/point_gradients.h"
#include "domain/domain.h"
#include "problem/adjoint.h"

namespace MicroMacro::internal {

/// Adds to the @p gradients what they owe to the uncollided particles. A steady state does not keep
/// their directions, so this sweeps them again, and with them their own adjoint.
///
/// @p moments are those of the adjoint state's g. All ranks of the team call this.
void add_products_of_rays(const Domain &domain, const SolutionPair &solutions,
                          const MomentField &moments, PointGradients &gradients);

} // namespace MicroMacro::internal
