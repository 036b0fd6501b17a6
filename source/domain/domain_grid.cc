#include "domain/domain_grid.h"

#include "algebra/quadrature.h"
#include "base/text.h"
#include "input/model_parameters.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

namespace {

double distance(const Position &a, const Position &b)
{
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

class GridBuilder {
public:
  GridBuilder(DomainGrid &grid, const MeshCells &cells, const Boundary &boundary)
      : grid(grid), cells(cells), boundary(boundary), twin_of_dof(cells.n_dofs)
  {
    std::iota(twin_of_dof.begin(), twin_of_dof.end(), 0);
  }

  void connect_faces()
  {
    grid.faces.resize(cells.faces.size());
    std::vector<std::uint32_t> in_place(grid.per_face);
    std::iota(in_place.begin(), in_place.end(), 0);
    number_of(in_place);
    std::map<unsigned, std::vector<std::size_t>> faces_of_wall;
    for (std::size_t face = 0; face < cells.faces.size(); ++face)
      if (const auto &neighbour = cells.faces[face].neighbour)
        join(face, neighbour->first * grid.n_faces + neighbour->second, false);
      else
        faces_of_wall[boundary.ids ? cells.faces[face].boundary_id : side_of(face)].push_back(face);

    for (const auto &[id, condition] : boundary.ids.value_or(std::map<unsigned, BoundaryEnd>()))
      if (faces_of_wall.count(id) == 0) {
        std::vector<std::string> known;
        known.reserve(faces_of_wall.size());
        for (const auto &wall : faces_of_wall)
          known.push_back(std::to_string(wall.first));
        throw InputError(key_of(condition), concat("the mesh has no wall with the id ", id,
                                                   "; it has ", join_words(known)));
      }
    for (const auto &[id, faces] : faces_of_wall) {
      const BoundaryEnd condition = !boundary.ids ? boundary.*sides[id]
                                    : boundary.ids->count(id) != 0
                                        ? boundary.ids->at(id)
                                        : BoundaryEnd{BoundaryKind::vacuum};
      if (condition.kind == BoundaryKind::periodic) {
        join_periodic(id, faces,
                      faces_of_wall.count(id ^ 1U) != 0 ? faces_of_wall.at(id ^ 1U)
                                                        : std::vector<std::size_t>());
        continue;
      }
      for (const std::size_t face : faces)
        grid.faces[face].wall = static_cast<int>(grid.walls.size());
      grid.walls.push_back(boundary.ids
                               ? DomainGrid::Wall{std::to_string(id), key_of(condition), condition}
                               : DomainGrid::Wall{lowercase(side_names[id]),
                                                  concat("Boundary/", side_names[id]), condition});
    }
  }

  /// Gives the new number of each degree of freedom. The nodes ascend in x, then y, then z.
  std::vector<std::uint32_t> number_nodes()
  {
    std::vector<Position> positions(cells.n_dofs);
    for (std::size_t point = 0; point < cells.dofs.size(); ++point)
      positions[cells.dofs[point]] = cells.positions[point];
    std::vector<std::pair<std::array<long long, 4>, std::uint32_t>> keys;
    for (std::uint32_t dof = 0; dof < cells.n_dofs; ++dof) {
      const auto place = rounded(positions[dof]);
      keys.push_back({{original_of(dof) == dof ? 0 : 1, place[0], place[1], place[2]}, dof});
    }
    std::sort(keys.begin(), keys.end());
    std::vector<std::uint32_t> numbers(cells.n_dofs);
    for (const auto &[key, dof] : keys) {
      numbers[dof] = static_cast<std::uint32_t>(grid.node_of_dof.size());
      grid.node_of_dof.push_back(numbers[original_of(dof)]);
      if (key[0] == 0)
        grid.nodes.push_back(positions[dof]);
    }
    for (const std::uint32_t dof : cells.dofs) {
      grid.dof_of_point.push_back(numbers[dof]);
      grid.node_of_point.push_back(grid.node_of_dof[numbers[dof]]);
    }
    return numbers;
  }

  void measure_cells()
  {
    std::map<std::vector<long long>, std::uint32_t> known;
    grid.node_masses.resize(grid.nodes.size());
    for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
      const auto [entry, is_new] = known.emplace(outline_of(cell), grid.shapes.size());
      if (is_new)
        grid.shapes.push_back(shape_of(grid, cell));
      grid.shape_of_cell.push_back(entry->second);
      for (const double mass : grid.shape(cell).masses) {
        grid.node_masses[grid.node_of_point[grid.masses.size()]] += mass;
        grid.masses.push_back(mass);
      }
    }
    for (const CellShape &shape : grid.shapes)
      for (auto normal = shape.normals.begin(); normal != shape.normals.end();
           normal += grid.dimension) {
        const double square = std::inner_product(normal, normal + grid.dimension, normal, 0.);
        grid.is_aligned =
            grid.is_aligned && std::count_if(normal, normal + grid.dimension, [&](double part) {
                                 return part * part > 1e-20 * square;
                               }) == 1;
      }
  }

private:
  static std::string join_words(const std::vector<std::string> &words)
  {
    return internal::join(words, ", ");
  }

  static std::string key_of(const BoundaryEnd &condition)
  {
    return condition.kind == BoundaryKind::inflow       ? "Boundary/Inflow ids"
           : condition.kind == BoundaryKind::reflecting ? "Boundary/Reflecting ids"
                                                        : "Boundary/Albedo ids";
  }

  std::size_t point_of(std::size_t face, std::size_t i) const
  {
    return face / grid.n_faces * grid.per_cell + grid.on_face(face % grid.n_faces, i);
  }

  std::array<long long, 3> rounded(const Position &at) const
  {
    std::array<long long, 3> place{};
    // The odd scale keeps round fractions of the box away from the points where rounding turns.
    for (std::size_t k = 0; k < grid.dimension; ++k)
      place[k] = std::llround((at[k] - grid.extent[k].low) / grid.extent[k].width() * 1e9 * M_PI);
    return place;
  }

  /// Equal for cells that are translates to twelve digits.
  std::vector<long long> outline_of(std::size_t cell) const
  {
    const Position *points = &grid.points[cell * grid.per_cell];
    const int exponent = std::ilogb(M_PI * distance(points[0], points[grid.per_cell - 1]));
    std::vector<long long> outline = {exponent};
    for (std::size_t a = 1; a < grid.per_cell; ++a)
      for (std::size_t k = 0; k < grid.dimension; ++k)
        outline.push_back(std::llround(std::ldexp(points[a][k] - points[0][k], 40 - exponent)));
    return outline;
  }

  Position centre_of(std::size_t face) const
  {
    Position centre{};
    for (std::size_t i = 0; i < grid.per_face; ++i)
      for (std::size_t k = 0; k < 3; ++k)
        centre[k] += cells.positions[point_of(face, i)][k] / grid.per_face;
    return centre;
  }

  unsigned side_of(std::size_t face) const
  {
    const Position centre = centre_of(face);
    for (unsigned side = 0; side < grid.n_faces; ++side)
      if (const Span &span = grid.extent[side / 2];
          std::abs(centre[side / 2] - (side % 2 == 0 ? span.low : span.high)) <
          1e-12 * span.width() + 1e-14 * std::abs(span.high))
        return side;
    throw InputError("Boundary", "the mesh is no box, so give its walls by their boundary ids");
  }

  std::uint32_t number_of(const std::vector<std::uint32_t> &order)
  {
    const auto [entry, is_new] = order_numbers.emplace(order, order_numbers.size());
    if (is_new)
      grid.orders.insert(grid.orders.end(), order.begin(), order.end());
    return entry->second;
  }

  std::uint32_t original_of(std::uint32_t dof) const
  {
    while (twin_of_dof[dof] != dof)
      dof = twin_of_dof[dof];
    return dof;
  }

  void join(std::size_t face, std::size_t other, bool is_periodic)
  {
    const Position own_centre = is_periodic ? centre_of(face) : Position();
    const Position other_centre = is_periodic ? centre_of(other) : Position();
    std::vector<std::uint32_t> order(grid.per_face);
    for (std::size_t i = 0; i < grid.per_face; ++i) {
      Position image = cells.positions[point_of(face, i)];
      for (std::size_t k = 0; k < 3; ++k)
        image[k] += other_centre[k] - own_centre[k];
      const auto gap = [&](std::size_t j) {
        return is_periodic ? distance(image, cells.positions[point_of(other, j)])
               : cells.dofs[point_of(other, j)] == cells.dofs[point_of(face, i)] ? 0.
                                                                                 : 1.;
      };
      for (std::uint32_t j = 1; j < grid.per_face; ++j)
        order[i] = gap(j) < gap(order[i]) ? j : order[i];
    }
    grid.faces[face] = {static_cast<std::uint32_t>(other / grid.n_faces),
                        static_cast<std::uint8_t>(other % grid.n_faces), is_periodic,
                        number_of(order)};
  }

  void join_periodic(unsigned side, const std::vector<std::size_t> &faces,
                     const std::vector<std::size_t> &opposite)
  {
    const auto key_of_face = [&](std::size_t face) {
      auto place = rounded(centre_of(face));
      place[side / 2] = 0;
      return place;
    };
    std::map<std::array<long long, 3>, std::size_t> by_place;
    for (const std::size_t face : opposite)
      by_place[key_of_face(face)] = face;
    for (const std::size_t face : faces) {
      const auto partner = by_place.find(key_of_face(face));
      if (partner == by_place.end())
        throw InputError(
            concat("Boundary/", side_names[side]),
            "this side is periodic, but its faces do not match those of the opposite one");
      join(face, partner->second, true);
      for (std::size_t i = 0; i < grid.per_face && side % 2 != 0; ++i)
        twin_of_dof[original_of(cells.dofs[point_of(face, i)])] = original_of(cells.dofs[point_of(
            partner->second, grid.orders[grid.faces[face].order * grid.per_face + i])]);
    }
  }

  DomainGrid &grid;
  const MeshCells &cells;
  const Boundary &boundary;
  std::vector<std::uint32_t> twin_of_dof;
  std::map<std::vector<std::uint32_t>, std::uint32_t> order_numbers;
};

} // namespace

DomainGrid::DomainGrid(DomainElements &elements, unsigned dimension, unsigned degree,
                       const Boundary &boundary)
    : dimension(dimension), degree(degree), per_cell(std::lround(std::pow(degree + 1, dimension))),
      per_face(per_cell / (degree + 1)), n_faces(2 * std::size_t{dimension}),
      unit_nodes(lobatto_rule(degree + 1).points), unit_weights(lobatto_rule(degree + 1).weights)
{
  for (std::size_t f = 0; f < n_faces; ++f)
    for (std::uint32_t a = 0; a < per_cell; ++a)
      if (unit_position(a)[f / 2] == (f % 2 == 0 ? unit_nodes.front() : unit_nodes.back()))
        face_nodes.push_back(a);

  const MeshCells cells = elements.cells();
  points = cells.positions;
  materials = cells.materials;
  for (std::size_t k = 0; k < dimension; ++k) {
    const auto [low, high] =
        std::minmax_element(points.begin(), points.end(),
                            [k](const Position &a, const Position &b) { return a[k] < b[k]; });
    extent[k] = {(*low)[k], (*high)[k]};
  }
  GridBuilder builder(*this, cells, boundary);
  builder.connect_faces();
  elements.renumber(builder.number_nodes());
  builder.measure_cells();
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
