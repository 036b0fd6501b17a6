#include "mesh/corner_space.h"

#include <algorithm>

namespace MicroMacro::internal {

CornerSpace::CornerSpace(const DomainGrid &grid) : grid(grid)
{
  const ReferenceCell &element = grid.element;
  std::vector<std::vector<double>> shapes;
  for (const Position &node : element.nodes)
    shapes.push_back(element.corner_shapes_at(node));
  std::vector<bool> is_done(grid.nodes.size());
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const std::uint32_t node = grid.node_of_point[point];
    if (node >= grid.halo.n_own || is_done[node] || grid.hanging.hangs(node))
      continue;
    is_done[node] = true;
    const std::size_t a = point % grid.per_cell;
    for (std::size_t c = 0; c < element.corners.size(); ++c) {
      if (shapes[a][c] > 1e-12)
        from_corners.push_back(
            {node, grid.node_of_point[point - a + element.corners[c]], shapes[a][c]});
      if (element.corners[c] == a)
        corners.push_back(node);
    }
  }
  std::sort(corners.begin(), corners.end());
}

std::vector<double> CornerSpace::restricted(const std::vector<double> &residual) const
{
  std::vector<double> at_corners(grid.nodes.size());
  for (const auto &[node, corner, weight] : from_corners)
    at_corners[corner] += weight * residual[node];
  grid.hanging_corners.condense(at_corners.data());
  grid.halo.add_to_owners(at_corners.data());
  std::vector<double> unknowns(corners.size());
  for (std::size_t k = 0; k < corners.size(); ++k)
    unknowns[k] = at_corners[corners[k]];
  return unknowns;
}

void CornerSpace::add_interpolated(const std::vector<double> &function,
                                   std::vector<double> &field) const
{
  std::vector<double> at_corners(grid.nodes.size());
  for (std::size_t k = 0; k < corners.size(); ++k)
    at_corners[corners[k]] = function[k];
  grid.halo.fill(at_corners.data());
  grid.hanging_corners.interpolate(at_corners.data());
  for (const auto &[node, corner, weight] : from_corners)
    field[node] += weight * at_corners[corner];
}

} // namespace MicroMacro::internal
