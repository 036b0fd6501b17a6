#pragma once

#include "domain/domain.h"
#include "problem/adjoint.h"

namespace MicroMacro::internal {

/// The Adjoint of a steady @p state of a @p domain. Both must outlive it.
std::unique_ptr<Adjoint> make_domain_adjoint(const Domain &domain, const StepSetting &setting,
                                             const BlockedState<double> &state);

} // namespace MicroMacro::internal
