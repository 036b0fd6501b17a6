#pragma once

#include "mesh/deal_mesh.h"
#include "mesh/files/curved_cell.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_values.h>

namespace MicroMacro::internal {

/// The part of a curved cell of a file that a @p cell is, after any number of refinements.
template <int dim>
CurvedPart curved_part(const MeshLists &lists,
                       typename dealii::Triangulation<dim>::cell_iterator cell)
{
  Position first_corner{};
  double width = 1;
  for (; cell->level() > 0; cell = cell->parent(), width /= 2)
    for (unsigned child = 0; child < (1U << dim); ++child)
      for (unsigned r = 0; r < dim && cell->parent()->child(child) == cell; ++r)
        first_corner[r] = (first_corner[r] + ((child >> r) & 1U)) / 2;
  // deal.II may have turned the cell.
  const MeshLists::Element &listed = lists.cells[cell->index()];
  CurvedPart part{listed.curve.get(), {}, first_corner, width};
  for (const unsigned corner : cell->vertex_indices())
    part.corners.push_back(listed.units[std::find(listed.vertices.begin(), listed.vertices.end(),
                                                  cell->vertex_index(corner)) -
                                        listed.vertices.begin()]);
  return part;
}

/// Reads the degrees of freedom and the positions of deal.II's cells, in the order of our nodes.
template <int dim>
class DealCells {
public:
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

  DealCells(const DealMesh<dim> &mesh, const ReferenceCell &element)
      : element(element), dofs(*mesh.triangulation), lists(mesh.lists)
  {
    dofs.distribute_dofs(*density_element<dim>(element));
    const auto &supports = dofs.get_fe().get_unit_support_points();
    std::vector<dealii::Point<dim>> units;
    for (const Position &node : element.nodes) {
      dealii::Point<dim> &unit = units.emplace_back();
      for (unsigned r = 0; r < dim; ++r)
        unit[r] = node[r];
      in_deal_order.push_back(std::min_element(supports.begin(), supports.end(),
                                               [&](const auto &a, const auto &b) {
                                                 return unit.distance(a) < unit.distance(b);
                                               }) -
                              supports.begin());
      corner_weights.push_back(element.corner_shapes_at(node));
    }
    const auto manifolds = mesh.triangulation->get_manifold_ids();
    if (!element.is_simplex && std::any_of(manifolds.begin(), manifolds.end(), [](auto id) {
          return id != dealii::numbers::flat_manifold_id;
        })) {
      mapping = cell_mapping<dim>(element);
      curved.emplace(*mapping, dofs.get_fe(), dealii::Quadrature<dim>(units),
                     dealii::update_quadrature_points);
    }
  }

  std::vector<std::uint64_t> dofs_of(const Cell &cell) const
  {
    std::vector<dealii::types::global_dof_index> indices(element.per_cell);
    cell->get_dof_indices(indices);
    std::vector<std::uint64_t> ordered(element.per_cell);
    for (std::size_t a = 0; a < element.per_cell; ++a)
      ordered[a] = indices[in_deal_order[a]];
    return ordered;
  }

  std::vector<Position> positions_of(const Cell &cell)
  {
    std::vector<Position> positions(element.per_cell);
    if (lists && lists->cells[0].curve) {
      const CurvedPart part = curved_part<dim>(*lists, cell);
      for (std::size_t a = 0; a < element.per_cell; ++a)
        positions[a] = part.position_at(element.nodes[a]);
      return positions;
    }
    if (curved) {
      curved->reinit(cell);
      for (unsigned a = 0; a < element.per_cell; ++a)
        positions[a] = as_position(curved->quadrature_point(a));
      return positions;
    }
    const Position origin = as_position(cell->vertex(0));
    for (unsigned corner = 1; corner < element.corners.size(); ++corner) {
      const Position edge = as_position(cell->vertex(corner)) - origin;
      for (std::size_t a = 0; a < element.per_cell; ++a)
        positions[a] += corner_weights[a][corner] * edge;
    }
    for (Position &position : positions)
      position += origin;
    for (unsigned corner = 0; corner < element.corners.size(); ++corner)
      positions[element.corners[corner]] = as_position(cell->vertex(corner));
    return positions;
  }

  static Position as_position(const dealii::Point<dim> &point)
  {
    return {point[0], point[1], dim > 2 ? point[dim - 1] : 0};
  }

  const ReferenceCell &element;
  dealii::DoFHandler<dim> dofs;

private:
  std::shared_ptr<const MeshLists> lists;
  std::vector<std::size_t> in_deal_order;
  /// For each node, the weights of the corners in its position on a cell that is not curved.
  std::vector<std::vector<double>> corner_weights;
  /// These are empty unless the mesh has manifolds.
  std::unique_ptr<dealii::Mapping<dim>> mapping;
  std::optional<dealii::FEValues<dim>> curved;
};

/// Adds the constraints and the child faces of the @p mesh to @p cells, and moves the hanging nodes
/// onto the coarse cells' faces.
template <int dim>
void add_hanging_nodes(const DealMesh<dim> &mesh, DealCells<dim> &reader, MeshCells &cells);

} // namespace MicroMacro::internal
