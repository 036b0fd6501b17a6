#include "mesh/wall_planes.h"

#include <algorithm>
#include <map>

namespace MicroMacro::internal {

double diameter_of(const DomainGrid &grid)
{
  return std::hypot(grid.extent[0].width(), grid.extent[1].width(), grid.extent[2].width());
}

std::vector<Position> periods_of(const DomainGrid &grid)
{
  auto periods = grid.periodic_walls ? grid.periodic_walls->translations : std::vector<Position>();
  for (std::size_t axis = 0; axis < grid.dimension; ++axis)
    if (grid.is_periodic[axis])
      periods.emplace_back()[axis] = grid.extent[axis].width();
  return periods;
}

std::vector<WallPlane> wall_planes(const DomainGrid &grid)
{
  // Planes that agree to about five digits are the same. The irrational number keeps round
  // fractions away from the places where the rounding turns.
  constexpr double steps = 1e4 * M_PI;
  const Position corner = {grid.extent[0].low, grid.extent[1].low, grid.extent[2].low};
  std::map<std::array<long, 5>, WallPlane> planes;
  const auto add = [&](const WallPlane &plane) {
    const double offset = (plane.offset - dot(plane.normal, corner)) / diameter_of(grid);
    const auto [entry, is_new] =
        planes.try_emplace({plane.is_mirror ? 0 : 1, std::lround(-steps * plane.normal[0]),
                            std::lround(-steps * plane.normal[1]),
                            std::lround(-steps * plane.normal[2]), std::lround(steps * offset)},
                           plane);
    entry->second.area += is_new ? 0 : plane.area;
  };
  const auto take_all = [&] {
    std::vector<WallPlane> all;
    for (const auto &entry : std::exchange(planes, {}))
      all.push_back(entry.second);
    return all;
  };

  for (std::size_t face = 0; face < grid.faces.size(); ++face)
    for (std::size_t i = 0; i < grid.per_face && grid.faces[face].is_wall(); ++i) {
      const double area = length_of(grid.normal(face, i));
      const Position normal = 1 / area * grid.normal(face, i);
      add({normal, dot(normal, grid.points[grid.point_of(face, i)]), area,
           grid.walls[grid.faces[face].wall].condition.kind == BoundaryKind::reflecting});
    }
  for (const auto &of_rank : grid.team.gather_everywhere(take_all()))
    std::for_each(of_rank.begin(), of_rank.end(), add);

  // Areas are compared in steps of about a percent, so that rounding does not order equal ones.
  const auto rank_of = [](const WallPlane &plane) {
    return std::pair(plane.is_mirror, std::lround(10 * M_PI * M_PI * std::log(plane.area)));
  };
  auto all = take_all();
  std::stable_sort(all.begin(), all.end(),
                   [&](const auto &a, const auto &b) { return rank_of(a) > rank_of(b); });
  return all;
}

} // namespace MicroMacro::internal
