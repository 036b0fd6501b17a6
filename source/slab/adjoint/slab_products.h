#pragma once

#include "problem/adjoint.h"
#include "problem/group_mesh.h"
#include "slab/slab.h"

namespace MicroMacro::internal {

/// The load b of f† for a quantity, in the order of the layout. It is the exact transpose of how
/// the quantity is read, and has nothing for the beams.
std::vector<double> adjoint_load(const Slab &slab, const GoalWeights &weights);

/// The gradients of one speed, or of one energy group with these @p sites, from its two solutions.
NodeGradients gradients_in_slab(const Slab &slab, const SolutionPair &solutions,
                                const GroupSites *sites = nullptr);

} // namespace MicroMacro::internal
