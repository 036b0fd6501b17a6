#include "domain/data/wall_data.h"

namespace MicroMacro::internal {

std::vector<double> WallData::isotropic_values(const SweepPlan &plan, double time) const
{
  std::vector<double> values(plan.wall_points.size());
  data.evaluate(time,
                [&](std::size_t site, const double *value) { values[wall_points[site]] = *value; });
  return values;
}

WallData wall_data_on(const DomainGrid &grid, const SweepPlan &plan,
                      const std::vector<std::size_t> &faces,
                      const std::function<DiscreteData(Sites)> &discretize)
{
  std::vector<std::size_t> of_grid;
  std::vector<std::size_t> wall_points;
  for (const std::size_t first : faces) {
    of_grid.push_back(plan.wall_points[first].face);
    for (std::size_t i = 0; i < grid.per_face; ++i)
      wall_points.push_back(first + i);
  }
  return {discretize(Sites(grid, of_grid)), wall_points};
}

} // namespace MicroMacro::internal
