#pragma once

#include "domain/domain.h"
#include "problem/adjoint.h"

namespace MicroMacro::internal {

/// The gradients of one speed, or of one energy group, from its two solutions. All ranks of the
/// team call this.
NodeGradients gradients_in_domain(const Domain &domain, const SolutionPair &solutions);

} // namespace MicroMacro::internal
