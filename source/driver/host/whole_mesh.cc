#include "driver/host/whole_mesh.h"

#include "mesh/deal_mesh.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/shared_tria.h>

namespace MicroMacro::internal {
namespace {

/// An active cell, with all that a host may have changed on its owner alone.
template <int dim>
struct OwnedCell {
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;

  static OwnedCell of(const Cell &cell)
  {
    OwnedCell owned;
    owned.ids = {cell->material_id(), cell->manifold_id()};
    for (const auto &face : cell->face_iterators())
      owned.ids.insert(owned.ids.end(), {face->boundary_id(), face->manifold_id()});
    for (unsigned line = 0; line < cell->n_lines(); ++line)
      owned.ids.push_back(cell->line(line)->manifold_id());
    for (const unsigned corner : cell->vertex_indices())
      for (unsigned r = 0; r < dim; ++r)
        owned.coordinates.push_back(cell->vertex(corner)[r]);
    Cell ancestor = cell;
    for (; ancestor->level() > 0; ancestor = ancestor->parent()) {
      unsigned child = 0;
      while (ancestor->parent()->child(child) != ancestor)
        ++child;
      owned.children.insert(owned.children.begin(), child);
    }
    owned.coarse_index = ancestor->index();
    return owned;
  }

  /// This cell in the @p mesh, or its finest ancestor there.
  Cell nearest_in(const dealii::Triangulation<dim> &mesh) const
  {
    Cell cell(&mesh, 0, coarse_index);
    for (const unsigned child : children)
      if (cell->has_children())
        cell = cell->child(child);
    return cell;
  }

  void apply_to(const Cell &cell) const
  {
    auto id = ids.begin();
    cell->set_material_id(*id++);
    cell->set_manifold_id(*id++);
    cell->set_subdomain_id(0);
    for (const auto &face : cell->face_iterators()) {
      if (face->at_boundary())
        face->set_boundary_id(id[0]);
      face->set_manifold_id(id[1]);
      id += 2;
    }
    for (unsigned line = 0; line < cell->n_lines(); ++line)
      cell->line(line)->set_manifold_id(*id++);
    for (const unsigned corner : cell->vertex_indices())
      for (unsigned r = 0; r < dim; ++r)
        cell->vertex(corner)[r] = coordinates[corner * dim + r];
  }

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(coarse_index, children, ids, coordinates);
  }

  int coarse_index = 0;
  /// The way down from the coarsest cell.
  std::vector<unsigned> children;
  std::vector<unsigned> ids;
  std::vector<double> coordinates;
};

template <int dim>
std::shared_ptr<dealii::Triangulation<dim>>
coarsest_cells_of(const dealii::Triangulation<dim> &mesh)
{
  auto copy = std::make_shared<dealii::Triangulation<dim>>();
  copy->copy_triangulation(mesh);
  copy->set_mesh_smoothing(dealii::Triangulation<dim>::none);
  do {
    for (const auto &cell : copy->active_cell_iterators()) {
      cell->clear_refine_flag();
      if (cell->level() > 0)
        cell->set_coarsen_flag();
    }
    copy->execute_coarsening_and_refinement();
  } while (copy->n_levels() > 1);
  return copy;
}

} // namespace

template <int dim>
std::shared_ptr<dealii::Triangulation<dim>> gather_whole(const dealii::Triangulation<dim> &mesh)
{
  if (dynamic_cast<const dealii::parallel::fullydistributed::Triangulation<dim> *>(&mesh) !=
      nullptr)
    throw InputError("Accuracy/Tolerance",
                     "the search needs the coarsest cells on every rank, which a fully distributed "
                     "triangulation lacks; use a distributed or a shared one");
  std::vector<OwnedCell<dim>> own;
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->is_locally_owned())
      own.push_back(OwnedCell<dim>::of(cell));
  const auto of_ranks = Communicator(mesh.get_communicator()).gather_everywhere(own);

  // The indices of cells must be the same on all ranks, and so the copy grows from the coarsest.
  auto whole = coarsest_cells_of(mesh);
  for (bool is_complete = false; !std::exchange(is_complete, true);) {
    for (const auto &cells : of_ranks)
      for (const OwnedCell<dim> &owned : cells)
        if (const auto cell = owned.nearest_in(*whole);
            cell->level() < static_cast<int>(owned.children.size())) {
          cell->set_refine_flag();
          is_complete = false;
        }
    whole->execute_coarsening_and_refinement();
  }
  for (const auto &cells : of_ranks)
    for (const OwnedCell<dim> &owned : cells)
      owned.apply_to(owned.nearest_in(*whole));
  return whole;
}

template <int dim>
std::shared_ptr<DomainMesh> share_whole(const dealii::Triangulation<dim> &whole, const Team &team)
{
  using Shared = dealii::parallel::shared::Triangulation<dim>;
  const auto ranks = partition_cells(whole, *team);
  for (const auto &cell : whole.active_cell_iterators())
    cell->set_subdomain_id(ranks[cell->active_cell_index()]);
  const auto shared = std::make_shared<Shared>(team->handle(), whole.get_mesh_smoothing(), false,
                                               Shared::partition_custom_signal);
  shared->copy_triangulation(whole);
  return as_domain_mesh<dim>({shared, team});
}

template std::shared_ptr<dealii::Triangulation<2>> gather_whole(const dealii::Triangulation<2> &);
template std::shared_ptr<dealii::Triangulation<3>> gather_whole(const dealii::Triangulation<3> &);
template std::shared_ptr<DomainMesh> share_whole(const dealii::Triangulation<2> &, const Team &);
template std::shared_ptr<DomainMesh> share_whole(const dealii::Triangulation<3> &, const Team &);

} // namespace MicroMacro::internal
