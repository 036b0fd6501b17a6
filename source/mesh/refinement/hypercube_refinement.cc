// Every rank refines the whole mesh, and takes its part afterwards. p4est would spare that, but its
// smoothing depends on the partition, and the results must not.

#include "mesh/refinement/refinement.h"

#include "mesh/deal_cells.h"
#include "mesh/partition.h"

namespace MicroMacro::internal {

namespace {

template <int dim>
void flag_large_cells(dealii::Triangulation<dim> &mesh, const CellSize &size)
{
  std::vector<Position> corners;
  for (const auto &cell : mesh.active_cell_iterators()) {
    corners.clear();
    for (const unsigned corner : cell->vertex_indices())
      corners.push_back(DealCells<dim>::as_position(cell->vertex(corner)));
    const double allowed = size.allowed_in(corners, cell->material_id());
    for (unsigned corner = 0; corner < corners.size(); ++corner)
      for (unsigned r = 0; r < dim; ++r)
        if (length_of(corners[corner] - corners[corner ^ (1U << r)]) > allowed)
          cell->set_refine_flag();
  }
}

/// Flags each cell on a side of a box whose twin on the opposite side is refined. Twins have the
/// same other coordinates to the last bit, since they are computed alike.
template <int dim>
void flag_periodic_twins(dealii::Triangulation<dim> &mesh, unsigned axis)
{
  std::map<std::array<Position, 2>, std::vector<typename dealii::Triangulation<dim>::cell_iterator>>
      twins;
  for (const auto &cell : mesh.cell_iterators())
    for (const unsigned f : cell->face_indices()) {
      const auto face = cell->face(f);
      if (!face->at_boundary())
        continue;
      const auto [low, high] = face->bounding_box().get_boundary_points();
      if (low[axis] != high[axis])
        continue;
      std::array ends = {DealCells<dim>::as_position(low), DealCells<dim>::as_position(high)};
      ends[0][axis] = ends[1][axis] = 0;
      twins[ends].push_back(cell);
    }
  for (const auto &[ends, cells] : twins)
    for (const auto &cell : cells)
      if (cell->is_active() && (cells.front()->has_children() || cells.back()->has_children()))
        cell->set_refine_flag();
}

template <int dim>
CellGraph graph_of(const dealii::Triangulation<dim> &mesh)
{
  CellGraph graph{mesh.n_active_cells(), {}};
  for (const auto &cell : mesh.active_cell_iterators())
    for (const unsigned f : cell->face_indices())
      if (!cell->at_boundary(f) && cell->neighbor(f)->is_active())
        graph.neighbours.emplace_back(cell->active_cell_index(),
                                      cell->neighbor(f)->active_cell_index());
  return graph;
}

template <int dim>
MeshRecipe refine_to_size(const MeshLists &lists, unsigned refinements, const CellSize &size,
                          const std::array<bool, 3> &is_periodic)
{
  // A cell with a hanging face loses an order, so the smoothing avoids needless ones.
  using Mesh = dealii::Triangulation<dim>;
  const auto mesh = std::make_shared<Mesh>(typename Mesh::MeshSmoothing(
      Mesh::limit_level_difference_at_vertices | Mesh::eliminate_unrefined_islands));
  triangulate(lists, *mesh);
  mesh->refine_global(refinements);
  while (true) {
    flag_large_cells(*mesh, size);
    for (unsigned axis = 0; axis < dim; ++axis)
      if (is_periodic[axis])
        flag_periodic_twins(*mesh, axis);
    double n_flagged = 0;
    for (const auto &cell : mesh->active_cell_iterators())
      n_flagged += cell->refine_flag_set() ? 1 : 0;
    if (n_flagged == 0)
      break;
    CellSize::require_room(mesh->n_active_cells() + ((1U << dim) - 1) * n_flagged);
    mesh->execute_coarsening_and_refinement();
  }

  MeshRecipe recipe;
  recipe.dimension = dim;
  recipe.n_cells = recipe.most_ranks = mesh->n_active_cells();
  recipe.make = [mesh, rounding = lists.rounding](const Team &team) {
    return as_domain_mesh<dim>({mesh, team, partition(graph_of(*mesh), *team), rounding});
  };
  return recipe;
}

} // namespace

MeshRecipe refined_hypercubes(const MeshLists &lists, unsigned refinements, const CellSize &size,
                              const std::array<bool, 3> &is_periodic)
{
  return (lists.dimension == 2 ? refine_to_size<2> : refine_to_size<3>)(lists, refinements, size,
                                                                        is_periodic);
}

} // namespace MicroMacro::internal
