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

std::vector<double> continuous_average(const DomainGrid &grid, const std::vector<double> &values)
{
  std::vector<double> field(grid.nodes.size());
  for (std::size_t point = 0; point < grid.n_points(); ++point)
    field[grid.node_of_point[point]] += grid.masses[point] * values[point];
  return continuous_from_sums(grid, std::move(field));
}

std::vector<double> continuous_from_sums(const DomainGrid &grid, std::vector<double> field)
{
  grid.halo.sum(field.data());
  for (std::size_t node = 0; node < field.size(); ++node)
    field[node] /= grid.node_masses[node];
  if (!grid.has_hanging_nodes)
    return field;

  // What the interpolation takes from a hanging node goes to its masters, which keeps the integral.
  const std::vector<double> averages = field;
  grid.hanging.interpolate(field.data());
  std::vector<double> gains(field.size());
  std::copy_n(grid.node_masses.begin(), grid.halo.n_own, gains.begin());
  for (std::size_t node = 0; node < field.size(); ++node)
    gains[node] *= averages[node] - field[node];
  grid.hanging.condense(gains.data());
  grid.halo.sum(gains.data());
  for (std::size_t node = 0; node < field.size(); ++node)
    field[node] += gains[node] / grid.master_masses[node];
  grid.hanging.interpolate(field.data());
  return field;
}

} // namespace MicroMacro::internal
