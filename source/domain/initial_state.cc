#include "domain/initial_state.h"

#include "domain/point_sampler.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// Returns Πf at the points. If f depends on the direction, it is also stored in the place of @p g.
std::vector<double> sample_directions(const DomainMedium &medium, const PointSampler &f, double *g)
{
  const SweepPlan &plan = medium.plan;
  const auto &v = medium.directions.v;
  std::vector<double> averages(medium.grid.n_points());
  for (std::size_t point = 0; point < averages.size(); ++point) {
    // The sum is over differences from one value, so that a constant is kept to the last bit.
    const double first = averages[point] = f(point, v[0]);
    for (std::size_t lane = 0;
         lane < plan.direction_of_lane.size() && f.datum.depends_on_velocity(); ++lane) {
      const double value = g[plan.layout.index(point, lane)] =
          f(point, v[plan.direction_of_lane[lane]]);
      averages[point] += plan.weights[lane / n_lanes][lane % n_lanes] * (value - first);
    }
  }
  return averages;
}

} // namespace

std::vector<double> initial_state_of(const DomainMedium &medium, const Coefficient &f)
{
  const DomainGrid &grid = medium.grid;
  const SweepPlan &plan = medium.plan;
  std::vector<double> state(grid.nodes.size() + plan.layout.size());
  double *rho = state.data();
  double *g = rho + grid.nodes.size();
  const auto averages =
      sample_directions(medium, PointSampler(grid, f, "Model/Initial condition"), g);
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const std::size_t node = grid.node_of_point[point];
    rho[node] += grid.masses[point] / grid.node_masses[node] * averages[point];
  }
  grid.halo.sum(rho);

  // Samples just inside two cells differ a little. That is no jump, and must not be divided by a
  // small ε.
  const auto [least, greatest] = std::minmax_element(averages.begin(), averages.end());
  const double least_jump = 1e-9 * grid.team.maximum(std::max(*greatest, -*least));
  const bool is_anisotropic = f.depends_on_velocity();
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const double excess = averages[point] - rho[grid.node_of_point[point]];
    const double jump = std::abs(excess) > least_jump ? excess : 0;
    for (std::size_t lane = 0;
         lane < plan.direction_of_lane.size() && (jump != 0 || is_anisotropic); ++lane) {
      double &value = g[plan.layout.index(point, lane)];
      value = medium.epsilon == 0
                  ? 0
                  : ((is_anisotropic ? value - averages[point] : 0) + jump) / medium.epsilon;
    }
  }
  return state;
}

} // namespace MicroMacro::internal
