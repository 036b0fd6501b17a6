// The sums by which a checkpoint knows its problem. Released checkpoints hold them, so their values
// must never change.

#include "domain/data/initial_state.h"
#include "domain/domain.h"

#include <numeric>

namespace MicroMacro::internal {

namespace {

/// The sums go over the directions as version 1.1 packed them, with its spare lanes. For each of
/// its lanes, this gives the lane of the @p plan that has the same direction.
std::vector<std::size_t> lanes_of_fingerprint(const DomainGrid &grid, const Directions &directions,
                                              const SweepPlan &plan)
{
  const std::size_t per_quadrant = directions.size() >> grid.dimension;
  // Each set of directions was padded to whole packs.
  const std::size_t per_set =
      grid.dimension == 2 && !grid.is_aligned ? directions.per_azimuth : per_quadrant;
  std::vector<std::size_t> lanes;
  for (std::size_t j = 0; j < directions.size(); ++j) {
    lanes.push_back(plan.lane_of_direction[j]);
    while ((j + 1) % per_set == 0 && lanes.size() % n_lanes != 0)
      lanes.push_back(plan.lane_of_direction[j]);
  }
  return lanes;
}

} // namespace

std::vector<double> Domain::fingerprint() const
{
  std::vector<double> sums = {medium.epsilon, given.solver.tolerance};
  for (const auto &wall : grid.walls)
    sums.insert(sums.end(), {static_cast<double>(wall.condition.kind), wall.condition.albedo});
  // Each value counts by the number of its cell, so that the sums do not depend on the partition.
  const auto add = [&](std::size_t per_cell, const auto &value_at) {
    double sum = 0;
    for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
      for (std::size_t k = 0; k < per_cell; ++k)
        sum += weighted_size(grid.cell_numbers.numbers[cell] * per_cell + k,
                             value_at(cell * per_cell + k));
    sums.push_back(grid.team.sum(sum));
  };
  const auto scattering =
      PointSampler(grid, given.model.scattering, "Model/Scattering").at_all_points();
  const auto absorption =
      PointSampler(grid, given.model.absorption, "Model/Absorption").at_all_points();
  for (const auto *values : {&grid.masses, &scattering, &absorption})
    add(grid.per_cell, [&](std::size_t point) { return (*values)[point]; });
  const auto state = initial_state_of(medium, initial_data(directions, DataRule::of_samples()));
  const DomainLoads samples(grid, directions, plan, data_of_model(given, grid),
                            timed_data().features().span, DataRule::of_samples());
  for (const auto *values : {&medium.drift, &noise_field.variance(), &state})
    add(grid.per_cell, [&](std::size_t point) { return (*values)[grid.node_of_point[point]]; });
  const auto lanes = lanes_of_fingerprint(grid, directions, plan);
  const AngularLayout stored{grid.n_points(), grid.per_cell, lanes.size() / n_lanes};
  const auto in_stored_order = [&](const double *values) {
    std::vector<double> ordered(stored.size());
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      for (std::size_t lane = 0; lane < lanes.size(); ++lane)
        ordered[stored.index(point, lane)] = values[plan.layout.index(point, lanes[lane])];
    return ordered;
  };
  const auto add_all = [&](const std::vector<double> &values) {
    add(values.size() / grid.n_cells(), [&](std::size_t k) { return values[k]; });
  };
  add_all(in_stored_order(&state[grid.nodes.size()]));
  add(grid.per_cell, [&](std::size_t point) { return weighted_sum(medium.eigenvalues(point)); });
  sums.push_back(weighted_sum(directions.weights));
  for (const double share : {M_1_PI, M_LN2}) {
    const double time = share * timed_data().features().span.high;
    auto values = samples.values_at(time);
    const std::vector<double> inflows(values.begin() + samples.source_size(), values.end());
    values.resize(samples.source_size());
    if (values.size() > grid.n_points())
      values = in_stored_order(values.data());
    add_all(values);
    sums.push_back(samples.largest_inflow(time));
    if (inflows.size() > plan.wall_points.size())
      for (std::size_t first = 0; first < inflows.size(); first += plan.direction_of_lane.size())
        for (const std::size_t lane : lanes)
          values.push_back(inflows[first + lane]);
    else
      values.insert(values.end(), inflows.begin(), inflows.end());
    sums.push_back(grid.team.sum(
        std::accumulate(values.begin(), values.end(), 0.,
                        [](double sum, double value) { return sum + std::abs(value); })));
  }
  for (const auto &family : sources.families) {
    sums.push_back(weighted_sum(family->directions.weights));
    sums.push_back(weighted_sum({family->directions.v[0].begin(), family->directions.v[0].end()}));
    for (const double share : {M_1_PI, M_LN2})
      sums.push_back(family->loads->largest_inflow(share * timed_data().features().span.high));
  }
  for (const PointSource &pencil : given.beam.pencils)
    sums.push_back(weighted_sum({pencil.place.begin(), pencil.place.end()}));
  return sums;
}

} // namespace MicroMacro::internal
