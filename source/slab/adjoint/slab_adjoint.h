#pragma once

#include "problem/adjoint.h"
#include "slab/slab.h"

namespace MicroMacro::internal {

/// The Adjoint of a steady @p state of a @p slab. Both must outlive it. It uses the
/// @p factors of the steady state, unless they are null.
std::unique_ptr<Adjoint> make_slab_adjoint(const Slab &slab, const BlockedState<double> &state,
                                           std::shared_ptr<const FactoredStep> factors);

} // namespace MicroMacro::internal
