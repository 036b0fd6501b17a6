// Every rank refines the whole mesh, and takes its part afterwards. p4est would spare that, but its
// smoothing depends on the partition, and the results must not.

#include "mesh/refinement/refinement.h"

#include "mesh/deal_cells.h"
#include "mesh/partition.h"

namespace MicroMacro::internal {

namespace {

template <int dim>
void flag_large_cells(dealii::Triangulation<dim> &mesh, const MeshLists &lists,
                      const CellSize &size)
{
  std::vector<Position> corners;
  for (const auto &cell : mesh.active_cell_iterators()) {
    corners.clear();
    for (const unsigned corner : cell->vertex_indices())
      corners.push_back(DealCells<dim>::as_position(cell->vertex(corner)));
    if (lists.cells[0].curve) {
      const CurvedPart part = curved_part<dim>(lists, cell);
      for (unsigned corner = 0; corner < corners.size(); ++corner)
        corners[corner] = part.position_at(
            DealCells<dim>::as_position(dealii::GeometryInfo<dim>::unit_cell_vertex(corner)));
    }
    const double allowed = size.allowed_in(corners, cell->material_id());
    for (unsigned corner = 0; corner < corners.size(); ++corner)
      for (unsigned r = 0; r < dim; ++r)
        if (length_of(corners[corner] - corners[corner ^ (1U << r)]) > allowed)
          cell->set_refine_flag();
  }
}

/// Flags each cell on a periodic wall whose twin on the opposite wall is refined.
template <int dim>
void flag_periodic_twins(dealii::Triangulation<dim> &mesh, const std::vector<Position> &periods,
                         double rounding)
{
  std::vector<typename dealii::Triangulation<dim>::cell_iterator> cells;
  std::vector<WallMark> marks;
  for (const auto &cell : mesh.cell_iterators())
    for (const auto &face : cell->face_iterators())
      if (face->at_boundary()) {
        cells.push_back(cell);
        marks.push_back(
            {DealCells<dim>::as_position(face->center()), face->minimum_vertex_distance()});
      }
  for (const auto &twins : periodic_twins(marks, periods, rounding))
    for (const std::size_t k : twins)
      if (cells[k]->is_active() &&
          (cells[twins[0]]->has_children() || cells[twins[1]]->has_children()))
        cells[k]->set_refine_flag();
}

template <int dim>
double count_flagged(const dealii::Triangulation<dim> &mesh)
{
  double count = 0;
  for (const auto &cell : mesh.active_cell_iterators())
    count += cell->refine_flag_set() ? 1 : 0;
  return count;
}

template <int dim>
void refine_to_size(dealii::Triangulation<dim> &mesh, const MeshLists &lists, const CellSize &size,
                    const std::vector<Position> &periods)
{
  while (true) {
    flag_large_cells(mesh, lists, size);
    if (!periods.empty())
      flag_periodic_twins(mesh, periods, lists.rounding);
    const double n_flagged = count_flagged(mesh);
    if (n_flagged == 0)
      return;
    CellSize::require_room(mesh.n_active_cells() + ((1U << dim) - 1) * n_flagged);
    mesh.execute_coarsening_and_refinement();
  }
}

template <int dim>
MeshRecipe recipe_of_lists(const std::shared_ptr<const MeshLists> &lists, unsigned refinements,
                           const std::optional<CellSize> &size,
                           const std::vector<Position> &periods, const MeshChoice &choice)
{
  const auto mesh = smoothed_triangulation<dim>();
  triangulate(*lists, *mesh);
  mesh->refine_global(refinements);
  if (size)
    refine_to_size(*mesh, *lists, *size, periods);
  return chosen_hypercubes(mesh, lists, choice, periods);
}

} // namespace

template <int dim>
std::shared_ptr<dealii::Triangulation<dim>> smoothed_triangulation()
{
  // A cell with a hanging face loses an order, so the smoothing avoids needless ones.
  using Mesh = dealii::Triangulation<dim>;
  return std::make_shared<Mesh>(typename Mesh::MeshSmoothing(
      Mesh::limit_level_difference_at_vertices | Mesh::eliminate_unrefined_islands));
}

template <int dim>
MeshRecipe chosen_hypercubes(const std::shared_ptr<dealii::Triangulation<dim>> &mesh,
                             const std::shared_ptr<const MeshLists> &lists,
                             const MeshChoice &choice, const std::vector<Position> &periods)
{
  for (const auto &marks : choice.marks) {
    for (const auto &cell : mesh->active_cell_iterators())
      if (marks.at(cell->active_cell_index()) != 0)
        cell->set_refine_flag();
    while (count_flagged(*mesh) > 0) {
      mesh->execute_coarsening_and_refinement();
      if (!periods.empty())
        flag_periodic_twins(*mesh, periods, lists ? lists->rounding : 0);
    }
  }
  mesh->refine_global(choice.halvings);
  return recipe_of_whole<dim>(mesh, lists);
}

template <int dim>
std::vector<unsigned> partition_cells(const dealii::Triangulation<dim> &mesh,
                                      const Communicator &team)
{
  CellGraph graph{mesh.n_active_cells(), {}};
  for (const auto &cell : mesh.active_cell_iterators())
    for (const unsigned f : cell->face_indices())
      if (!cell->at_boundary(f) && cell->neighbor(f)->is_active())
        graph.neighbours.emplace_back(cell->active_cell_index(),
                                      cell->neighbor(f)->active_cell_index());
  return partition(graph, team);
}

template <int dim>
MeshRecipe recipe_of_whole(const std::shared_ptr<const dealii::Triangulation<dim>> &mesh,
                           const std::shared_ptr<const MeshLists> &lists)
{
  MeshRecipe recipe;
  recipe.dimension = dim;
  recipe.is_simplex = mesh->all_reference_cells_are_simplex();
  recipe.n_cells = recipe.most_ranks = mesh->n_active_cells();
  recipe.make = [mesh, lists](const Team &team) {
    return as_domain_mesh<dim>({mesh, team, partition_cells(*mesh, *team), lists});
  };
  return recipe;
}

MeshRecipe refined_hypercubes(const std::shared_ptr<const MeshLists> &lists, unsigned refinements,
                              const std::optional<CellSize> &size,
                              const std::vector<Position> &periods, const MeshChoice &choice)
{
  return (lists->dimension == 2 ? recipe_of_lists<2> : recipe_of_lists<3>)(lists, refinements, size,
                                                                           periods, choice);
}

template std::shared_ptr<dealii::Triangulation<2>> smoothed_triangulation();
template std::shared_ptr<dealii::Triangulation<3>> smoothed_triangulation();
template std::vector<unsigned> partition_cells(const dealii::Triangulation<2> &,
                                               const Communicator &);
template std::vector<unsigned> partition_cells(const dealii::Triangulation<3> &,
                                               const Communicator &);
template MeshRecipe chosen_hypercubes(const std::shared_ptr<dealii::Triangulation<2>> &,
                                      const std::shared_ptr<const MeshLists> &, const MeshChoice &,
                                      const std::vector<Position> &);
template MeshRecipe chosen_hypercubes(const std::shared_ptr<dealii::Triangulation<3>> &,
                                      const std::shared_ptr<const MeshLists> &, const MeshChoice &,
                                      const std::vector<Position> &);
template MeshRecipe recipe_of_whole(const std::shared_ptr<const dealii::Triangulation<2>> &,
                                    const std::shared_ptr<const MeshLists> &);
template MeshRecipe recipe_of_whole(const std::shared_ptr<const dealii::Triangulation<3>> &,
                                    const std::shared_ptr<const MeshLists> &);

} // namespace MicroMacro::internal
