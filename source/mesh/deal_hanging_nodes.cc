#include "mesh/deal_cells.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/affine_constraints.h>

#include <unordered_map>
#include <unordered_set>

namespace MicroMacro::internal {

namespace {

template <int dim>
class HangingNodeFinder {
public:
  HangingNodeFinder(DealCells<dim> &reader, MeshCells &cells)
      : reader(reader), element(reader.element), cells(cells),
        constraints(dealii::DoFTools::extract_locally_relevant_dofs(reader.dofs))
  {
    dealii::DoFTools::make_hanging_node_constraints(reader.dofs, constraints);
    constraints.close();
  }

  /// Notes where the nodes of a cell lie, and how its corners would be masters at degree 1, if one
  /// of its edges is split.
  void note_masters(const typename DealCells<dim>::Cell &cell)
  {
    bool has_split_edge = false;
    for (const unsigned edge : cell->line_indices())
      if (const auto line = cell->line(edge); line->has_children()) {
        has_split_edge = true;
        note_centre(line);
      }
    if (!has_split_edge)
      return;
    for (unsigned f = 0; f < 2 * dim && dim > 2; ++f)
      if (cell->face(f)->has_children())
        note_centre(cell->face(f));
    const auto dofs = reader.dofs_of(cell);
    const auto positions = reader.positions_of(cell);
    for (std::size_t a = 0; a < dofs.size(); ++a)
      position_of_master.emplace(dofs[a], positions[a]);
  }

  /// Lists the fine cells' degrees of freedom on a split face, in the order of the coarse cell.
  void add_children(const typename DealCells<dim>::Cell &cell, unsigned f)
  {
    std::unordered_map<std::uint64_t, Position> in_unit_cell;
    const auto coarse = reader.dofs_of(cell);
    for (std::size_t a = 0; a < coarse.size(); ++a)
      in_unit_cell[coarse[a]] = element.nodes[a];
    std::vector<std::pair<std::uint64_t, Position>> fine;
    std::vector<dealii::types::global_dof_index> indices(element.per_face);
    for (unsigned child = 0; child < element.n_face_children(); ++child) {
      cell->face(f)->child(child)->get_dof_indices(indices);
      for (const auto dof : indices)
        fine.emplace_back(dof, interpolated(dof, in_unit_cell));
    }
    for (std::size_t child = 0; child < element.n_face_children(); ++child)
      for (std::size_t i = 0; i < element.per_face; ++i) {
        const Position unit =
            element.node_of_child(ReferenceCell::corner_on_face(f, child), element.on_face(f, i));
        cells.child_dofs.push_back(
            std::min_element(fine.begin(), fine.end(), [&](const auto &a, const auto &b) {
              return dot(a.second - unit, a.second - unit) < dot(b.second - unit, b.second - unit);
            })->first);
      }
  }

  /// On a manifold, the fine cells would follow it more closely than the coarse one, and leave a
  /// gap.
  void constrain_own_points()
  {
    std::unordered_set<std::uint64_t> listed;
    for (std::size_t point = 0; point < cells.dofs.size(); ++point) {
      const std::uint64_t dof = cells.dofs[point];
      const auto *masters = constraints.get_constraint_entries(dof);
      if (masters == nullptr)
        continue;
      cells.positions[point] = interpolated(dof, position_of_master);
      if (!listed.insert(dof).second)
        continue;
      cells.constraints.push_back({dof, {masters->begin(), masters->end()}});
      if (const auto found = corners_of_centre.find(dof); found != corners_of_centre.end())
        cells.corner_constraints.push_back(found->second);
    }
  }

private:
  /// The centre of a split edge or face is the last corner of its first child.
  template <typename Object>
  void note_centre(const Object &object)
  {
    const unsigned n_corners = object->n_vertices();
    MeshCells::Constraint centre{object->child(0)->vertex_dof_index(n_corners - 1, 0), {}};
    for (unsigned corner = 0; corner < n_corners; ++corner)
      centre.masters.emplace_back(object->vertex_dof_index(corner, 0), 1. / n_corners);
    corners_of_centre.emplace(centre.dof, centre);
  }

  Position interpolated(std::uint64_t dof,
                        const std::unordered_map<std::uint64_t, Position> &of_master) const
  {
    const auto *masters = constraints.get_constraint_entries(dof);
    if (masters == nullptr)
      return of_master.at(dof);
    const Position origin = of_master.at(masters->front().first);
    Position at{};
    for (const auto &[master, weight] : *masters)
      at += weight * (of_master.at(master) - origin);
    return at += origin;
  }

  DealCells<dim> &reader;
  const ReferenceCell &element;
  MeshCells &cells;
  dealii::AffineConstraints<double> constraints;
  std::unordered_map<std::uint64_t, Position> position_of_master;
  std::unordered_map<std::uint64_t, MeshCells::Constraint> corners_of_centre;
};

} // namespace

template <int dim>
void add_hanging_nodes(const DealMesh<dim> &mesh, DealCells<dim> &reader, MeshCells &cells)
{
  HangingNodeFinder<dim> finder(reader, cells);
  for (const auto &cell : reader.dofs.active_cell_iterators()) {
    if (!cell->is_artificial())
      finder.note_masters(cell);
    for (unsigned f = 0; f < 2 * dim && mesh.owns(cell); ++f)
      if (cell->face(f)->has_children())
        finder.add_children(cell, f);
  }
  finder.constrain_own_points();
}

template void add_hanging_nodes(const DealMesh<2> &, DealCells<2> &, MeshCells &);
template void add_hanging_nodes(const DealMesh<3> &, DealCells<3> &, MeshCells &);

} // namespace MicroMacro::internal
