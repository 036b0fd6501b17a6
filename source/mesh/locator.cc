#include "mesh/locator.h"

#include <algorithm>

namespace MicroMacro::internal {

Locator::Locator(const DomainGrid &grid)
    : grid(grid),
      bins_per_axis(std::lround(std::ceil(std::pow(grid.n_cells(), 1. / grid.dimension)))),
      cells_of_bin(std::lround(std::pow(bins_per_axis, grid.dimension)))
{
  extent.fill({HUGE_VAL, -HUGE_VAL});
  for (const Position &at : grid.points)
    for (std::size_t k = 0; k < grid.dimension; ++k)
      extent[k] = {std::min(extent[k].low, at[k]), std::max(extent[k].high, at[k])};
  for (std::uint32_t cell = 0; cell < grid.n_cells(); ++cell) {
    std::array<std::size_t, 3> first{};
    std::array<std::size_t, 3> last{};
    for (std::size_t k = 0; k < grid.dimension; ++k) {
      const auto *points = &grid.points[cell * grid.per_cell];
      const auto [low, high] =
          std::minmax_element(points, points + grid.per_cell,
                              [k](const Position &a, const Position &b) { return a[k] < b[k]; });
      // A curved cell bulges beyond its nodes.
      const double margin = 0.1 * ((*high)[k] - (*low)[k]);
      first[k] = bin_along(k, (*low)[k] - margin);
      last[k] = bin_along(k, (*high)[k] + margin);
    }
    for (std::size_t z = first[2]; z <= last[2]; ++z)
      for (std::size_t y = first[1]; y <= last[1]; ++y)
        for (std::size_t x = first[0]; x <= last[0]; ++x)
          cells_of_bin[(z * bins_per_axis + y) * bins_per_axis + x].push_back(cell);
  }
}

std::size_t Locator::bin_along(std::size_t axis, double place) const
{
  if (axis >= grid.dimension)
    return 0;
  return static_cast<std::size_t>(std::clamp(
      (place - extent[axis].low) / extent[axis].width() * bins_per_axis, 0., bins_per_axis - 1.));
}

const std::vector<std::uint32_t> &Locator::cells_near(const Position &at) const
{
  return cells_of_bin[(bin_along(2, at[2]) * bins_per_axis + bin_along(1, at[1])) * bins_per_axis +
                      bin_along(0, at[0])];
}

/// The coordinates of a position in the unit cell, by Newton's method with finite differences for
/// the tangents.
Position Locator::unit_position(std::size_t cell, const Position &at) const
{
  constexpr int most_iterations = 20;
  constexpr double differences_per_cell = 1e4;
  constexpr double converged = 1e-11;
  // An iterate that is further from the centre belongs to another cell. The first may overshoot.
  constexpr double furthest = 1.2;
  Position unit = grid.element.centre();
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const Position here = grid.position_at(cell, unit);
    std::array<Position, 4> columns = {
        {{},
         {},
         {0, 0, 1},
         {at[0] - here[0], at[1] - here[1], grid.dimension > 2 ? at[2] - here[2] : 0}}};
    for (std::size_t r = 0; r < grid.dimension; ++r) {
      Position moved = unit;
      moved[r] += 1 / differences_per_cell;
      const Position there = grid.position_at(cell, moved);
      for (std::size_t k = 0; k < 3; ++k)
        columns[r][k] = differences_per_cell * (there[k] - here[k]);
    }
    const auto volume = [&](std::size_t replaced) {
      const auto entry = [&](std::size_t r, std::size_t k) {
        return columns[r == replaced ? 3 : r][k % 3];
      };
      double sum = 0;
      for (std::size_t k = 0; k < 3; ++k)
        sum +=
            entry(0, k) * (entry(1, k + 1) * entry(2, k + 2) - entry(1, k + 2) * entry(2, k + 1));
      return sum;
    };
    double change = 0;
    for (std::size_t r = 0; r < grid.dimension; ++r) {
      const double step = volume(r) / volume(3);
      unit[r] += step;
      change = std::max(change, std::abs(step));
      if (!(std::abs(unit[r] - 0.5) < furthest + (iteration == 0 ? 1 : 0)))
        return {HUGE_VAL};
    }
    if (change < converged)
      break;
  }
  return unit;
}

std::optional<std::pair<NodeWeights, double>> Locator::nearest(const Position &at,
                                                               double slack) const
{
  std::optional<std::pair<std::size_t, Position>> best;
  for (const std::uint32_t cell : cells_near(at)) {
    const Position unit = unit_position(cell, at);
    const double outside = grid.element.distance_outside(unit);
    if (outside <= slack) {
      best.emplace(cell, unit);
      slack = outside;
    }
    if (outside == 0)
      break;
  }
  return best ? std::optional(std::pair(grid.weights_at(best->first, best->second), slack))
              : std::nullopt;
}

std::vector<std::pair<std::size_t, Position>> Locator::cells_at(const Position &at,
                                                                double slack) const
{
  std::vector<std::pair<std::size_t, Position>> found;
  for (const std::uint32_t cell : cells_near(at))
    if (const Position unit = unit_position(cell, at); grid.element.distance_outside(unit) <= slack)
      found.emplace_back(cell, unit);
  return found;
}

} // namespace MicroMacro::internal
