#include "mesh/domain_grid.h"

#include "algebra/quadrature.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

namespace {

/// A key that is equal for cells that are translates of each other, to twelve digits.
std::vector<long long> shape_key(const DomainGrid &grid, std::size_t cell)
{
  const Position *points = &grid.points[cell * grid.per_cell];
  const Position &last = points[grid.per_cell - 1];
  const int exponent = std::ilogb(
      M_PI * std::hypot(last[0] - points[0][0], last[1] - points[0][1], last[2] - points[0][2]));
  std::vector<long long> outline = {exponent};
  for (std::size_t a = 1; a < grid.per_cell; ++a)
    for (std::size_t k = 0; k < grid.dimension; ++k)
      outline.push_back(std::llround(std::ldexp(points[a][k] - points[0][k], 40 - exponent)));
  return outline;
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

void measure_cells(DomainGrid &grid)
{
  std::map<std::vector<long long>, std::uint32_t> known;
  grid.node_masses.resize(grid.nodes.size());
  grid.masses.reserve(grid.n_points());
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    const auto [entry, is_new] = known.emplace(shape_key(grid, cell), grid.shapes.size());
    if (is_new)
      grid.shapes.push_back(shape_of(grid, cell));
    grid.shape_of_cell.push_back(entry->second);
    for (const double mass : grid.shape(cell).masses) {
      grid.node_masses[grid.node_of_point[grid.masses.size()]] += mass;
      grid.masses.push_back(mass);
    }
  }
  grid.halo.sum(grid.node_masses.data());
  bool is_slanted = false;
  for (const CellShape &shape : grid.shapes)
    for (auto normal = shape.normals.begin(); normal != shape.normals.end();
         normal += grid.dimension) {
      const double square = std::inner_product(normal, normal + grid.dimension, normal, 0.);
      is_slanted = is_slanted || std::count_if(normal, normal + grid.dimension, [&](double part) {
                                   return part * part > 1e-20 * square;
                                 }) != 1;
    }
  grid.is_aligned = !grid.team.any(is_slanted);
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
    : team(*mesh.team), dimension(mesh.dimension), degree(degree),
      per_cell(std::lround(std::pow(degree + 1, dimension))), per_face(per_cell / (degree + 1)),
      n_faces(2 * std::size_t{dimension}), unit_nodes(lobatto_rule(degree + 1).points),
      unit_weights(lobatto_rule(degree + 1).weights)
{
  for (std::size_t f = 0; f < n_faces; ++f)
    for (std::uint32_t a = 0; a < per_cell; ++a)
      if (unit_position(a)[f / 2] == (f % 2 == 0 ? unit_nodes.front() : unit_nodes.back()))
        face_nodes.push_back(a);

  MeshCells cells = mesh.cells(degree);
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
  number_nodes(*this, cells);
  measure_cells(*this);
}

Position DomainGrid::unit_position(std::size_t node) const
{
  Position unit{};
  for (std::size_t r = 0; r < dimension; ++r, node /= degree + 1)
    unit[r] = unit_nodes[node % (degree + 1)];
  return unit;
}

std::vector<double> DomainGrid::shapes_at(const Position &unit) const
{
  std::vector<double> values(per_cell, 1.);
  for (std::size_t r = 0, stride = 1; r < dimension; ++r, stride *= degree + 1) {
    const auto along = lagrange_values(unit_nodes, unit[r]);
    for (std::size_t a = 0; a < per_cell; ++a)
      values[a] *= along[a / stride % (degree + 1)];
  }
  return values;
}

Position DomainGrid::position_at(std::size_t cell, const Position &unit) const
{
  const auto values = shapes_at(unit);
  const Position *own = &points[cell * per_cell];
  Position offset{};
  for (std::size_t a = 1; a < per_cell; ++a)
    for (std::size_t k = 0; k < dimension; ++k)
      offset[k] += values[a] * (own[a][k] - own[0][k]);
  return {own[0][0] + offset[0], own[0][1] + offset[1], own[0][2] + offset[2]};
}

NodeWeights DomainGrid::weights_at(std::size_t cell, const Position &unit) const
{
  NodeWeights weights;
  for (const double value : shapes_at(unit))
    weights.terms.emplace_back(node_of_point[cell * per_cell + weights.terms.size()], value);
  return weights;
}

} // namespace MicroMacro::internal
