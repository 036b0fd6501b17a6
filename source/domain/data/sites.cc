#include "domain/data/sites.h"

#include "algebra/dense.h"
#include "domain/data/point_sampler.h"

namespace MicroMacro::internal {

Sites::Sites(const DomainGrid &grid)
    : Patches(grid.dimension, {axis_x, axis_y, axis_z}), grid(grid), is_on_walls(false),
      per_patch(grid.per_cell)
{
  find_corners();
}

Sites::Sites(const DomainGrid &grid, std::vector<std::size_t> wall_faces)
    : Patches(grid.dimension - 1, {axis_x, axis_y, axis_z}), grid(grid), is_on_walls(true),
      per_patch(grid.per_face), faces(std::move(wall_faces))
{
  find_corners();
}

void Sites::find_corners()
{
  const auto &own = is_on_walls ? grid.element.face_corners : grid.element.corners;
  for (unsigned corner = 0; corner < 1U << dimension; ++corner)
    corners.push_back(own[!grid.element.is_simplex || corner < 3 ? corner : corner == 3 ? 2 : 3]);
}

std::size_t Sites::node_of(std::size_t patch, std::size_t i) const
{
  return is_on_walls ? grid.element.on_face(faces[patch] % grid.n_faces, i) : i;
}

Position Sites::between_corners(std::size_t patch, const Position &unit, const Position *at_nodes,
                                const Position &less) const
{
  std::array<Position, 8> at;
  for (std::size_t corner = 0; corner < corners.size(); ++corner)
    at[corner] = at_nodes[node_of(patch, corners[corner])] - less;
  for (std::size_t r = dimension; r-- > 0;)
    for (std::size_t k = 0; k < 1U << r; ++k)
      at[k] += unit[r] * (at[k + (1U << r)] - at[k]);
  return at[0];
}

Arguments Sites::origin(std::size_t patch) const
{
  const std::size_t cell = cell_of(patch);
  // A wall is moved just inside its cell, so that rounding does not put it on the far side of a
  // jump.
  return as_arguments(
      is_on_walls ? place_of(patch * per_patch)
                  : PhasePoint{grid.points[cell * grid.per_cell], {}, 0, grid.materials[cell]});
}

Position Sites::offset(std::size_t patch, const Position &unit) const
{
  const Position *points = &grid.points[cell_of(patch) * grid.per_cell];
  const Position &first = points[node_of(patch, 0)];
  if (!is_curved(patch))
    return between_corners(patch, unit, points, first);
  const auto shapes =
      grid.element.shapes_at(between_corners(patch, unit, grid.element.nodes.data(), {}));
  Position sum{};
  for (std::size_t a = 0; a < shapes.size(); ++a)
    sum += shapes[a] * (points[a] - first);
  return sum;
}

bool Sites::is_curved(std::size_t patch) const
{
  if (grid.element.is_simplex || grid.degree == 1)
    return false;
  curved.resize(size());
  if (curved[patch].has_value())
    return curved[patch] == true;
  const Position *points = &grid.points[cell_of(patch) * grid.per_cell];
  const Position &first = points[node_of(patch, 0)];
  const double rounding =
      1e-9 * length_of(points[node_of(patch, per_patch - 1)] - first) + 1e-15 * length_of(first);
  bool bulges = false;
  for (std::size_t i = 0; i < per_patch && !bulges; ++i) {
    // The nodes of a face have the unit coordinates of the first nodes of a cell.
    const Position miss = between_corners(patch, grid.element.nodes[i], points, first) -
                          (points[node_of(patch, i)] - first);
    bulges = dot(miss, miss) > rounding * rounding;
  }
  curved[patch] = bulges;
  return bulges;
}

PhasePoint Sites::place_of(std::size_t site) const
{
  const std::size_t patch = site / per_patch;
  const std::size_t cell = cell_of(patch);
  return {inside_position(grid, cell * grid.per_cell + node_of(patch, site % per_patch)),
          {},
          0,
          grid.materials[cell],
          is_on_walls ? grid.walls[grid.faces[faces[patch]].wall].id : 0};
}

double Sites::weight(std::size_t site) const
{
  return is_on_walls ? length_of(grid.normal(faces[site / per_patch], site % per_patch))
                     : grid.masses[site];
}

Position Sites::normal(std::size_t site) const
{
  return 1 / weight(site) * grid.normal(faces[site / per_patch], site % per_patch);
}

void Sites::add_moments(std::size_t patch, const Position &unit, double amount,
                        double *moments) const
{
  const auto shapes =
      grid.element.shapes_at(between_corners(patch, unit, grid.element.nodes.data(), {}));
  for (std::size_t i = 0; i < per_patch; ++i)
    moments[i] += amount * shapes[node_of(patch, i)];
}

void Sites::divide_by_masses(std::size_t patch, double *moments) const
{
  const ReferenceCell &element = grid.element;
  if (!is_on_walls || !element.is_simplex) {
    for (std::size_t i = 0; i < per_patch; ++i)
      moments[i] /= weight(patch * per_patch + i);
    return;
  }
  // An inflow enters through the full mass matrix of a simplex's face.
  const double area = weight(patch * per_patch) / element.face_weights[0];
  Matrix<double> column(per_patch, 1);
  std::copy_n(moments, per_patch, column.entries.begin());
  column = product(inverse_in_lanes(element.face_mass), column);
  for (std::size_t i = 0; i < per_patch; ++i)
    moments[i] = column.entries[i] / area;
}

} // namespace MicroMacro::internal
