#pragma once

#include "domain/domain.h"

namespace MicroMacro::internal {

/// A warning if the initial data or the noise differ on opposite periodic sides, which share their
/// nodes. All ranks of the team call this.
std::optional<std::string> periodicity_warning(const Domain &domain);

} // namespace MicroMacro::internal
