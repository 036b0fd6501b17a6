#include "domain/adjoint/detector_loads.h"

#include "mesh/node_average.h"

#include <algorithm>

namespace MicroMacro::internal {

std::vector<double> weights_on_walls(const Domain &domain, const GoalWeights &weights)
{
  const DomainSpace &space = domain.space();
  const auto &wall_points = domain.coefficients().plan.wall_points;
  std::vector<double> of_walls(domain.grid.walls.size());
  for (std::size_t k = 0; k < weights.of_currents.size(); ++k)
    for (const std::size_t wall : domain.observer().walls_of_current(k))
      of_walls[wall] += weights.of_currents[k];
  std::vector<double> values;
  values.reserve(wall_points.size());
  for (const SweepPlan::WallPoint &at : wall_points)
    values.push_back(of_walls[at.wall]);
  const std::size_t first = space.n_probes + space.integral_weights.size();
  for (std::size_t k = 0; k < space.wall_weights.size(); ++k)
    for (const auto &[wall_point, weight] : space.wall_weights[k])
      values[wall_point] += weights.of_detectors[first + k] * weight;
  return values;
}

DetectorLoads::DetectorLoads(const Domain &domain, const GoalWeights &weights)
    : medium(domain.coefficients()), of_wall_points(weights_on_walls(domain, weights))
{
  const DomainGrid &grid = domain.grid;
  const DomainSpace &space = domain.space();
  std::vector<double> of_nodes(grid.nodes.size());
  for (std::size_t k = 0; k < space.n_probes; ++k)
    for (const auto &[node, weight] : space.detectors()[k].terms)
      of_nodes[node] += weights.of_detectors[k] * weight;
  isotropic = density_of_weights(grid, std::move(of_nodes));
  for (double &value : isotropic)
    value += weights.of_mass;
  for (std::size_t k = 0; k < space.integral_weights.size(); ++k)
    for (const auto &[point, weight] : space.integral_weights[k])
      isotropic[point] += weights.of_detectors[space.n_probes + k] * weight / grid.masses[point];
}

std::vector<double> DetectorLoads::at_walls(const SweepPlan &plan) const
{
  std::vector<double> source;
  for (std::size_t k = 0; k < of_wall_points.size(); ++k) {
    if (of_wall_points[k] == 0)
      continue;
    source.resize(plan.layout.size());
    const SweepPlan::WallPoint &at = plan.wall_points[k];
    for (std::size_t lane = 0; lane < plan.direction_of_lane.size(); ++lane)
      source[plan.layout.index(at.point, lane)] +=
          of_wall_points[k] / medium.grid.masses[at.point] *
          std::max(0., -dot(at.normal, plan.velocity(lane)));
  }
  return source;
}

void DetectorLoads::add_to(StageData &data)
{
  directional = at_walls(medium.plan);
  data.set_directional_source(medium, directional.empty() ? nullptr : directional.data());
  data.isotropic = isotropic;
  std::transform(isotropic.begin(), isotropic.end(), data.average.begin(), data.average.begin(),
                 std::plus<>());
}

} // namespace MicroMacro::internal
