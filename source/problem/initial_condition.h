#pragma once

#include <micromacro/schemes/problem.h>

#include <optional>
#include <string>

namespace MicroMacro::internal {

/// A warning if a problem with walls or a source starts from the default initial condition. That
/// default is the paper's cosine, and such a problem is usually meant to start empty.
std::optional<std::string> initial_condition_warning(const Problem &problem, unsigned dimension);

} // namespace MicroMacro::internal
