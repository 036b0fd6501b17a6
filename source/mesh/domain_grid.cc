#include "mesh/domain_grid.h"

#include "mesh/node_average.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

namespace {

MeshGroups groups_by_ids(const DomainGrid &grid, const Boundary &boundary)
{
  std::set<unsigned> wall_ids;
  for (const DomainGrid::Wall &wall : grid.walls)
    if (boundary.ids)
      wall_ids.insert(wall.id);
  return {PhysicalGroups::of_ids("material", grid.all_materials),
          PhysicalGroups::of_ids("wall", wall_ids)};
}

/// Makes the rounding steps fine enough for the nodes of the thinnest cell of a graded mesh to stay
/// apart.
void refine_rounding(DomainGrid &grid)
{
  double needed = 0;
  for (auto first = grid.points.begin(); first != grid.points.end(); first += grid.per_cell)
    for (std::size_t k = 0; k < grid.dimension; ++k) {
      const auto [low, high] =
          std::minmax_element(first, first + grid.per_cell,
                              [k](const Position &a, const Position &b) { return a[k] < b[k]; });
      needed = std::max(needed, 100 * grid.extent[k].width() / ((*high)[k] - (*low)[k]));
    }
  needed = grid.team.maximum(needed);
  if (!(needed < 1e18))
    throw InputError("Mesh",
                     "a cell is thinner than 1e-16 of the whole; use a milder Mesh/Grading");
  while (grid.rounding_steps < needed)
    grid.rounding_steps *= 2;
}

} // namespace

std::array<long long, 3> rounded_place(const DomainGrid &grid, const Position &at, bool wraps)
{
  std::array<long long, 3> place{};
  for (std::size_t k = 0; k < grid.dimension; ++k) {
    place[k] =
        std::llround((at[k] - grid.extent[k].low) / grid.extent[k].width() * grid.rounding_steps);
    if (wraps && grid.is_periodic[k] && place[k] == std::llround(grid.rounding_steps))
      place[k] = 0;
  }
  return place;
}

DomainGrid::DomainGrid(const DomainMesh &mesh, unsigned degree, const Boundary &boundary)
    : team(*mesh.team), element({mesh.dimension, degree, mesh.is_simplex})
{
  MeshCells cells = mesh.cells(element);
  points = std::move(cells.positions);
  materials = std::move(cells.materials);
  const std::set<unsigned> own(materials.begin(), materials.end());
  for (const auto &of_rank : team.gather_everywhere(std::vector(own.begin(), own.end())))
    all_materials.insert(of_rank.begin(), of_rank.end());
  for (std::size_t k = 0; k < dimension; ++k) {
    const auto [low, high] =
        std::minmax_element(points.begin(), points.end(),
                            [k](const Position &a, const Position &b) { return a[k] < b[k]; });
    extent[k] = {team.minimum((*low)[k]), team.maximum((*high)[k])};
  }
  node_numbers.team = dof_numbers.team = cell_numbers.team = mesh.team;
  refine_rounding(*this);
  connect_faces(*this, cells, boundary);
  groups = mesh.groups ? *mesh.groups : groups_by_ids(*this, boundary);
  number_nodes(*this, cells);
  measure_cells(*this, cells);
  has_hanging_nodes = team.any(!cells.constraints.empty());
  if (has_hanging_nodes)
    master_masses = average_divisors(*this, masses);
}

Position DomainGrid::normal(std::size_t face, std::size_t i) const
{
  if (face < n_whole_faces())
    return weighted_normal(element, shape(face / n_faces), face % n_faces, i);
  const ChildFace &part = child_faces[face - n_whole_faces()];
  const auto &normals = shape(part.cell).split_faces[part.split_face].child_normals;
  Position normal{};
  std::copy_n(&normals[(part.child * per_face + i) * dimension], dimension, normal.begin());
  return normal;
}

std::size_t DomainGrid::point_near_child(std::size_t face, std::size_t i) const
{
  const ChildFace &part = child_faces[face - n_whole_faces()];
  const double *weights = &element.to_face_children[(part.child * per_face + i) * per_face];
  return part.cell * per_cell +
         element.on_face(shape(part.cell).split_faces[part.split_face].face,
                         std::max_element(weights, weights + per_face) - weights);
}

Position DomainGrid::position_at(std::size_t cell, const Position &unit) const
{
  const Position *own = &points[cell * per_cell];
  if (element.is_simplex || !is_aligned || cell >= shape_of_cell.size() || !shape(cell).is_affine)
    return element.position_at(own, unit);
  // A brick needs no shape functions, which are far slower.
  Position at{};
  for (std::size_t r = 0; r < dimension; ++r)
    at += unit[r] * (own[element.corners[1U << r]] - own[0]);
  return at += own[0];
}

Position DomainGrid::middle_of(std::size_t cell) const
{
  if (element.is_simplex)
    return position_at(cell, element.centre());
  Position sum = points[cell * per_cell];
  return 0.5 * (sum += points[(cell + 1) * per_cell - 1]);
}

std::vector<std::size_t> DomainGrid::walls_with(const std::set<unsigned> &ids) const
{
  std::vector<std::size_t> indices;
  for (std::size_t k = 0; k < walls.size(); ++k)
    if (ids.count(walls[k].id) != 0)
      indices.push_back(k);
  return indices;
}

Position DomainGrid::centre_of_face(std::size_t face) const
{
  Position centre{};
  for (std::size_t i = 0; i < per_face; ++i)
    for (std::size_t k = 0; k < 3; ++k)
      centre[k] += points[point_of(face, i)][k] / per_face;
  return centre;
}

NodeWeights DomainGrid::weights_at(std::size_t cell, const Position &unit) const
{
  NodeWeights weights;
  for (const double value : element.shapes_at(unit))
    weights.terms.emplace_back(node_of_point[cell * per_cell + weights.terms.size()], value);
  return weights;
}

} // namespace MicroMacro::internal
