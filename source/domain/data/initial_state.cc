#include "domain/data/initial_state.h"

#include "mesh/node_average.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// Returns Πf at the points, and stores (f − Πf)/ε in @p g.
std::vector<double> sample_directions(const DomainMedium &medium, const DiscreteData &f, double *g)
{
  const SweepPlan &plan = medium.plan;
  const std::size_t n_directed_lanes =
      f.datum.depends_on_velocity() ? plan.direction_of_lane.size() : 0;
  std::vector<double> averages(medium.grid.n_points());
  f.evaluate(0, [&](std::size_t point, const double *values) {
    // The sum is over differences from one value, so that a constant is kept to the last bit.
    double &average = averages[point] = values[0];
    for (std::size_t lane = 0; lane < n_directed_lanes; ++lane)
      average += plan.weight(lane) * (values[plan.direction_of_lane[lane]] - values[0]);
    for (std::size_t lane = 0; lane < n_directed_lanes && medium.epsilon > 0; ++lane)
      g[plan.layout.index(point, lane)] =
          (values[plan.direction_of_lane[lane]] - average) / medium.epsilon;
  });
  return averages;
}

} // namespace

std::vector<double> initial_state_of(const DomainMedium &medium, const DiscreteData &f)
{
  const DomainGrid &grid = medium.grid;
  std::vector<double> state(grid.nodes.size() + medium.plan.layout.size());
  set_density(medium, sample_directions(medium, f, &state[grid.nodes.size()]), state);
  return state;
}

void store_uncollided(const SweepPlan &plan, double epsilon, const DiscreteData &f, double *g)
{
  f.evaluate(0, [&](std::size_t point, const double *values) {
    for (std::size_t lane = 0; lane < plan.direction_of_lane.size(); ++lane)
      g[plan.layout.index(point, lane)] =
          values[f.datum.depends_on_velocity() ? plan.direction_of_lane[lane] : 0] / epsilon;
  });
}

void set_density(const DomainMedium &medium, const std::vector<double> &density,
                 std::vector<double> &state)
{
  const DomainGrid &grid = medium.grid;
  const SweepPlan &plan = medium.plan;
  const auto rho = continuous_average(grid, density);
  double *g = std::copy(rho.begin(), rho.end(), state.data());

  // Samples just inside two cells differ a little. That is no jump, and must not be divided by a
  // small ε.
  const auto [least, greatest] = std::minmax_element(density.begin(), density.end());
  const double least_jump = 1e-9 * grid.team.maximum(std::max(*greatest, -*least));
  for (std::size_t point = 0; point < grid.n_points() && medium.epsilon > 0; ++point)
    if (const double jump = density[point] - rho[grid.node_of_point[point]];
        std::abs(jump) > least_jump)
      for (std::size_t lane = 0; lane < plan.direction_of_lane.size(); ++lane)
        g[plan.layout.index(point, lane)] += jump / medium.epsilon;
}

} // namespace MicroMacro::internal
