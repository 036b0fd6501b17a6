#pragma once

#include "accuracy/resolution.h"

namespace MicroMacro::internal {

/// What the error check and the tolerance need to know of the groups of a @p discretization. Null
/// if it has no library.
std::shared_ptr<const GroupLayer>
group_layer_of(const std::shared_ptr<const Discretization> &discretization);

} // namespace MicroMacro::internal
