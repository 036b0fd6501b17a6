#pragma once

#include "accuracy/resolution.h"

namespace MicroMacro::internal {

/// The factor of each quantity in one sum of all goals, whose importance guides the mesh.
struct GoalWeights {
  double of_mass = 0;
  /// For each of Observer::wall_currents(), and for each of Space::detectors().
  std::vector<double> of_currents;
  std::vector<double> of_detectors;
};

/// Each goal of a steady state counts relative to its size, and by its error. Without goals, all
/// quantities count.
GoalWeights goal_weights(const MeshEvidence &evidence);

} // namespace MicroMacro::internal
