#pragma once

#include "domain/domain.h"
#include "domain/stage/stage_coefficients.h"
#include "problem/adjoint.h"

namespace MicroMacro::internal {

/// The weight of the outgoing current at each wall point.
std::vector<double> weights_on_walls(const Domain &domain, const GoalWeights &weights);

/// The source of f† for a quantity. It is the exact transpose of how the quantity is read.
struct DetectorLoads {
  /// All ranks of the team call this.
  DetectorLoads(const Domain &domain, const GoalWeights &weights);

  /// The part of the source that stands for the walls, in the layout of a @p plan. It lies at the
  /// wall points, in the directions that enter. Empty if this rank has no such part.
  std::vector<double> at_walls(const SweepPlan &plan) const;

  /// Adds the source to the @p data of a steady stage that has none. This object must outlive them.
  void add_to(StageData &data);

  const DomainMedium &medium;
  /// The isotropic source at the points.
  std::vector<double> isotropic;
  std::vector<double> of_wall_points;

private:
  std::vector<double> directional;
};

} // namespace MicroMacro::internal
