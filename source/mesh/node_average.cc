#include "mesh/node_average.h"

namespace MicroMacro::internal {

std::vector<double> average_divisors(const DomainGrid &grid, const std::vector<double> &weights)
{
  std::vector<double> row_sums(grid.nodes.size());
  std::vector<double> diagonal(grid.nodes.size());
  for (std::size_t point = 0; point < grid.n_points(); ++point)
    grid.hanging.for_each_master(grid.node_of_point[point], [&](std::size_t node, double share) {
      row_sums[node] += share * weights[point];
      diagonal[node] += share * share * weights[point];
    });
  grid.halo.sum(row_sums.data());
  grid.halo.sum(diagonal.data());
  // Some entries of E are negative, so a row sum can be too where the weights jump. With even
  // weights, it is well above half the diagonal.
  for (std::size_t node = 0; node < row_sums.size(); ++node)
    row_sums[node] = grid.hanging.hangs(node) ? 1 : std::max(row_sums[node], diagonal[node] / 2);
  return row_sums;
}

template <typename Number>
std::vector<Number> continuous_average(const DomainGrid &grid, const std::vector<Number> &values)
{
  std::vector<Number> field(grid.nodes.size());
  for (std::size_t point = 0; point < grid.n_points(); ++point)
    field[grid.node_of_point[point]] += grid.masses[point] * values[point];
  return continuous_from_sums(grid, std::move(field));
}

template <typename Number>
std::vector<Number> continuous_from_sums(const DomainGrid &grid, std::vector<Number> field)
{
  grid.halo.sum(field.data());
  for (std::size_t node = 0; node < field.size(); ++node)
    field[node] = field[node] / grid.node_masses[node];
  if (!grid.has_hanging_nodes)
    return field;

  // What the interpolation takes from a hanging node goes to its masters, which keeps the integral.
  const std::vector<Number> averages = field;
  grid.hanging.interpolate(field.data());
  std::vector<Number> gains(field.size());
  for (std::size_t node = 0; node < grid.halo.n_own; ++node)
    gains[node] = grid.node_masses[node] * (averages[node] - field[node]);
  grid.hanging.condense(gains.data());
  grid.halo.sum(gains.data());
  for (std::size_t node = 0; node < field.size(); ++node)
    field[node] += gains[node] / grid.master_masses[node];
  grid.hanging.interpolate(field.data());
  return field;
}

std::vector<double> density_of_weights(const DomainGrid &grid, std::vector<double> weights)
{
  grid.hanging.condense(weights.data());
  grid.halo.sum(weights.data());
  if (grid.has_hanging_nodes) {
    std::vector<double> shares(weights.size());
    for (std::size_t node = 0; node < shares.size(); ++node)
      shares[node] = grid.hanging.hangs(node) ? 0 : weights[node] / grid.master_masses[node];
    grid.hanging.interpolate(shares.data());
    std::vector<double> moved(weights.size());
    for (std::size_t node = 0; node < grid.halo.n_own; ++node)
      moved[node] = grid.node_masses[node] * shares[node];
    auto returned = moved;
    grid.hanging.condense(returned.data());
    std::transform(moved.begin(), moved.end(), returned.begin(), moved.begin(), std::minus<>());
    grid.halo.sum(moved.data());
    std::transform(weights.begin(), weights.end(), moved.begin(), weights.begin(), std::plus<>());
  }
  std::vector<double> density;
  density.reserve(grid.n_points());
  for (const std::uint32_t node : grid.node_of_point)
    density.push_back(weights[node] / grid.node_masses[node]);
  return density;
}

template std::vector<double> continuous_average(const DomainGrid &, const std::vector<double> &);
template std::vector<Lanes> continuous_average(const DomainGrid &, const std::vector<Lanes> &);
template std::vector<double> continuous_from_sums(const DomainGrid &, std::vector<double>);

} // namespace MicroMacro::internal
