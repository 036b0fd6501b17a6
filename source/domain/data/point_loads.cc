#include "domain/data/point_loads.h"

#include "base/text.h"
#include "domain/data/sites.h"
#include "mesh/wall_planes.h"
#include "problem/point_sources.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// The point of a face that is nearest to some place.
struct FootOnFace {
  std::size_t first_wall_point;
  Position unit;
  double distance;
};

/// Finds the foot by the method of Gauss and Newton, with the edges of the face for its tangents.
FootOnFace foot_on_face(const DomainGrid &grid, const SweepPlan &plan, std::size_t first_wall_point,
                        const Position &place)
{
  constexpr int n_iterations = 30;
  const ReferenceCell &element = grid.element;
  const std::size_t face = plan.wall_points[first_wall_point].face;
  const std::size_t cell = face / grid.n_faces;
  const auto node_of = [&](std::size_t corner) {
    return element.on_face(face % grid.n_faces, element.face_corners[corner]);
  };
  const Position *points = &grid.points[cell * grid.per_cell];

  Edges edges;
  std::array<Position, 2> unit_edges{};
  edges.along[1] = {0, 0, 1};
  for (std::size_t r = 0; r + 1 < grid.dimension; ++r) {
    edges.along[r] = points[node_of(r + 1)] - points[node_of(0)];
    unit_edges[r] = element.nodes[node_of(r + 1)] - element.nodes[node_of(0)];
  }
  edges.along[2] = cross(edges.along[0], edges.along[1]);

  std::array<double, 2> shares{};
  FootOnFace foot{first_wall_point, element.nodes[node_of(0)], 0};
  for (int iteration = 0; iteration < n_iterations; ++iteration) {
    const Position miss = place - grid.position_at(cell, foot.unit);
    for (std::size_t r = 0; r + 1 < grid.dimension; ++r)
      shares[r] =
          std::clamp(shares[r] + dot(miss, edges.face_normal(r)) / edges.signed_volume(), 0., 1.);
    const double excess = element.is_simplex ? std::max(1., shares[0] + shares[1]) : 1;
    foot.unit = element.nodes[node_of(0)];
    for (std::size_t r = 0; r < shares.size(); ++r)
      foot.unit += (shares[r] /= excess) * unit_edges[r];
  }
  foot.distance = length_of(place - grid.position_at(cell, foot.unit));
  return foot;
}

/// The feet of a @p place on those of the @p faces that are nearest to it among all ranks.
std::vector<FootOnFace> nearest_feet(const DomainGrid &grid, const SweepPlan &plan,
                                     const std::vector<std::size_t> &faces, const Position &place)
{
  // The faces of a curved wall lie a little off it. These are shares of the size of the mesh.
  const double reach = (grid.is_aligned ? 1e-6 : 5e-3) * diameter_of(grid);
  const double rounding = 1e-10 * diameter_of(grid);
  std::vector<FootOnFace> feet;
  double least = HUGE_VAL;
  for (const std::size_t first : faces) {
    const Position centre = grid.centre_of_face(plan.wall_points[first].face);
    double radius = 0;
    for (std::size_t i = 0; i < grid.per_face; ++i)
      radius = std::max(radius, length_of(grid.points[plan.wall_points[first + i].point] - centre));
    if (length_of(place - centre) <= radius + reach)
      least = std::min(least, feet.emplace_back(foot_on_face(grid, plan, first, place)).distance);
  }
  least = grid.team.minimum(least);
  if (!(least <= reach))
    throw InputError(pencils_key, position_text(place, grid.dimension) +
                                      " is not on an open wall that Beam/Direction enters");
  feet.erase(
      std::remove_if(feet.begin(), feet.end(),
                     [&](const FootOnFace &foot) { return foot.distance > least + rounding; }),
      feet.end());
  return feet;
}

Position within_dimension(Position place, unsigned dimension)
{
  std::fill(place.begin() + dimension, place.end(), 0.);
  return place;
}

} // namespace

NodeWeights unit_source_at(const DomainGrid &grid, const Locator &locator, const Position &place,
                           const std::string &key)
{
  // A place on a face or a wall may lie this share of a cell outside, since its coordinates are
  // rounded.
  constexpr double slack = 1e-6;
  const auto cells = locator.cells_at(within_dimension(place, grid.dimension), slack);
  const double count = grid.team.sum(static_cast<double>(cells.size()));
  if (count == 0)
    throw InputError(key, position_text(place, grid.dimension) + " is outside the mesh");
  NodeWeights values;
  for (const auto &[cell, unit] : cells) {
    std::size_t point = cell * grid.per_cell;
    for (const double shape : grid.element.shapes_at(unit)) {
      values.terms.emplace_back(point, shape / count / grid.masses[point]);
      ++point;
    }
  }
  return values;
}

PointLoads PointLoads::in_cells(const DomainGrid &grid, const std::vector<PointSource> &sources)
{
  PointLoads loads;
  if (sources.empty())
    return loads;
  loads.key = point_sources_key;
  loads.sources = sources;
  const Locator locator(grid);
  for (const PointSource &source : sources)
    loads.shares.push_back(unit_source_at(grid, locator, source.place, point_sources_key));
  return loads;
}

PointLoads PointLoads::on_walls(const DomainGrid &grid, const SweepPlan &plan,
                                const std::vector<std::size_t> &faces,
                                const std::vector<PointSource> &pencils)
{
  PointLoads loads;
  loads.key = pencils_key;
  loads.sources = pencils;
  for (const PointSource &pencil : pencils) {
    const auto feet =
        nearest_feet(grid, plan, faces, within_dimension(pencil.place, grid.dimension));
    const double count = grid.team.sum(static_cast<double>(feet.size()));
    NodeWeights &values = loads.shares.emplace_back();
    for (const FootOnFace &foot : feet) {
      const std::size_t face = plan.wall_points[foot.first_wall_point].face;
      const auto shapes = grid.element.shapes_at(foot.unit);
      std::vector<double> moments;
      for (std::size_t i = 0; i < grid.per_face; ++i)
        moments.push_back(shapes[grid.element.on_face(face % grid.n_faces, i)] / count);
      Sites(grid, {face}).divide_by_masses(0, moments.data());
      for (std::size_t i = 0; i < grid.per_face; ++i)
        values.terms.emplace_back(foot.first_wall_point + i, moments[i]);
    }
  }
  return loads;
}

void PointLoads::add_to(std::vector<double> &values, double time) const
{
  for (std::size_t k = 0; k < sources.size(); ++k) {
    const double strength = strength_at(sources[k], time, key);
    for (const auto &[index, value] : shares[k].terms)
      values[index] += strength * value;
  }
}

} // namespace MicroMacro::internal
