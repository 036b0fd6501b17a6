#pragma once

#include "accuracy/resolution.h"

namespace MicroMacro::internal {

/// One sum of all goals of a steady state, whose importance guides the mesh. Each counts relative
/// to its size, and by its error. Without goals, all quantities count.
GoalWeights goal_weights(const MeshEvidence &evidence);

} // namespace MicroMacro::internal
