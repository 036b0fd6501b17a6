#include "domain/domain_directions.h"

#include "base/limits.h"
#include "base/text.h"
#include "mesh/wall_planes.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

Position with_unit_length(const Position &vector)
{
  return 1 / length_of(vector) * vector;
}

/// The walls that are flat, and large enough to lay the directions out along them.
std::vector<WallPlane> large_planes(const DomainGrid &grid)
{
  constexpr double least_share_of_area = 1e-3;
  // More planes than these are the facets of a curved wall.
  constexpr std::size_t most_planes = 64;
  auto planes = wall_planes(grid);
  double area = 0;
  for (const WallPlane &plane : planes)
    area += plane.area;
  planes.erase(std::remove_if(
                   planes.begin(), planes.end(),
                   [&](const WallPlane &plane) { return plane.area < least_share_of_area * area; }),
               planes.end());
  planes.resize(std::min(planes.size(), most_planes));
  return planes;
}

/// Whether azimuths that repeat in the sectors of the @p frame are symmetric in the @p mirror.
bool keeps_sectors(const DirectionFrame &frame, const WallPlane &mirror)
{
  const double along_pole = dot(mirror.normal, frame.axes[2]);
  if (!mirror.is_mirror || std::abs(along_pole) > direction_rounding)
    return true;
  const double angle =
      std::atan2(dot(mirror.normal, frame.axes[1]), dot(mirror.normal, frame.axes[0]));
  return std::abs(std::remainder(2 * angle, M_PI_2 / frame.sectors)) < direction_rounding;
}

} // namespace

DirectionFrame frame_of_walls(const DomainGrid &grid)
{
  DirectionFrame frame;
  const auto planes = grid.is_aligned ? std::vector<WallPlane>() : large_planes(grid);
  if (planes.empty())
    return frame;
  auto &[first, second, pole] = frame.axes;
  first = planes[0].normal;
  if (grid.dimension > 2) {
    // The pole lies along the edge between two walls. If all are parallel, an axis stands in for
    // one.
    constexpr double least_sine = 0.05;
    std::vector<Position> others;
    others.reserve(planes.size() + 2);
    for (const WallPlane &plane : planes)
      others.push_back(plane.normal);
    others.insert(others.end(), {{0, 1, 0}, {1, 0, 0}});
    pole = with_unit_length(
        cross(first, *std::find_if(others.begin(), others.end(), [&](const Position &other) {
                return length_of(cross(frame.axes[0], other)) > least_sine;
              })));
  }
  second = cross(pole, first);

  // Six sectors hold the mirrors of a hexagon and of an octagon.
  constexpr unsigned most_sectors = 6;
  for (; frame.sectors <= most_sectors; ++frame.sectors)
    if (std::all_of(planes.begin(), planes.end(),
                    [&](const WallPlane &plane) { return keeps_sectors(frame, plane); }))
      return frame;
  frame.sectors = 1;
  return frame;
}

bool mirrors_follow_axes(const DomainGrid &grid, const DirectionFrame &frame)
{
  const auto planes = wall_planes(grid);
  return std::all_of(planes.begin(), planes.end(), [&](const WallPlane &plane) {
    return !plane.is_mirror ||
           std::any_of(frame.axes.begin(), frame.axes.end(), [&](const Position &axis) {
             return length_of(cross(axis, plane.normal)) < direction_rounding / 4;
           });
  });
}

Directions directions_on(const DomainGrid &grid, VelocityRule rule, const DirectionOrder &order)
{
  return {rule, order, grid.dimension,
          rule == VelocityRule::composite ? frame_of_walls(grid) : DirectionFrame()};
}

std::optional<DirectionOrder> ray_order_of(const Problem &problem, unsigned dimension)
{
  const VelocitySettings &velocity = problem.velocity;
  // At ε = 0 every particle has scattered.
  if (problem.model.epsilon == 0 || velocity.ray_points == 0U ||
      (!velocity.ray_points && problem.model.point_sources.empty()))
    return std::nullopt;
  if (velocity.ray_points)
    return DirectionOrder::of(*velocity.ray_points, velocity.ray_azimuths);
  // About a thousand directions. Their azimuths are symmetric in mirrors at multiples of 15
  // degrees.
  const DirectionOrder usual = dimension == 2 ? DirectionOrder{8, 240} : DirectionOrder{24, 48};
  const DirectionOrder own = DirectionOrder::of(velocity.points, velocity.azimuths);
  return own.per_quadrant() > usual.per_quadrant() ? own : usual;
}

bool has_directed_data(const Problem &problem, const DomainGrid &grid)
{
  return problem.model.source.depends_on_velocity() || has_directed_inflow(grid);
}

bool has_directed_inflow(const DomainGrid &grid)
{
  return std::any_of(grid.walls.begin(), grid.walls.end(), [](const DomainGrid::Wall &wall) {
    return wall.condition.kind == BoundaryKind::inflow &&
           wall.condition.inflow.depends_on_velocity();
  });
}

Directions directions_of_beam(const DomainGrid &grid, const Beam &beam)
{
  std::vector<Position> list = {with_unit_length(beam.direction)};
  if (grid.dimension == 2)
    list[0][2] = std::abs(list[0][2]);
  const auto planes = wall_planes(grid);
  for (std::size_t k = 0; k < list.size(); ++k)
    for (auto plane = planes.begin(); plane != planes.end() && plane->is_mirror; ++plane) {
      const Position image = mirrored(list[k], plane->normal);
      if (std::none_of(list.begin(), list.end(), [&](const Position &known) {
            return length_of(known - image) < direction_rounding;
          }))
        list.push_back(image);
      if (list.size() > limits::beam_directions)
        throw InputError(
            "Beam/Direction",
            concat("the mirrors turn the beam into more than ", limits::beam_directions,
                   " directions, since they are curved or meet at odd angles; use an inflow "
                   "that is a narrow cone"));
    }
  return {std::move(list), grid.dimension};
}

} // namespace MicroMacro::internal
