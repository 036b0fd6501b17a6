#pragma once

#include "problem/adjoint.h"
#include "slab/slab.h"

namespace MicroMacro::internal {

/// The Adjoint of a steady @p state of a @p slab. Both must outlive it.
std::unique_ptr<Adjoint> make_slab_adjoint(const Slab &slab, const BlockedState<double> &state);

} // namespace MicroMacro::internal
