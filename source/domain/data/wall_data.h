#pragma once

#include "domain/data/discrete_data.h"
#include "sweep/sweep_plan.h"

namespace MicroMacro::internal {

/// An inflow, the current of a beam or the weight of a wall integral, on some faces of the walls.
struct WallData {
  /// Values at the wall points of the plan, for data that do not depend on the direction.
  std::vector<double> isotropic_values(const SweepPlan &plan, double time = 0) const;

  DiscreteData data;
  /// The plan's wall point for each site of the data.
  std::vector<std::size_t> wall_points;
};

/// The first wall point of each face that has a wall point for which @p is_chosen holds.
template <typename Choice>
std::vector<std::size_t> wall_faces_where(const SweepPlan &plan, const Choice &is_chosen)
{
  std::vector<std::size_t> faces;
  for (std::size_t k = 0; k < plan.wall_points.size(); ++k)
    if (const std::size_t first = k - k % plan.element.per_face;
        is_chosen(plan.wall_points[k]) && (faces.empty() || faces.back() != first))
      faces.push_back(first);
  return faces;
}

/// Makes the data on @p faces from wall_faces_where(). @p discretize takes their Sites.
WallData wall_data_on(const DomainGrid &grid, const SweepPlan &plan,
                      const std::vector<std::size_t> &faces,
                      const std::function<DiscreteData(Sites)> &discretize);

} // namespace MicroMacro::internal
