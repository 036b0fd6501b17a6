#pragma once

#include "groups/multigroup.h"
#include "problem/adjoint.h"

namespace MicroMacro::internal {

/// The Adjoint of a steady @p state of some @p groups, or of their mode of k. Both arguments must
/// outlive it.
std::unique_ptr<Adjoint> make_group_adjoint(const Multigroup &groups,
                                            const BlockedState<double> &state);

} // namespace MicroMacro::internal
