#include "driver/host/host_mesh.h"

#include "driver/host/whole_mesh.h"
#include "mesh/deal_cells.h"
#include "mesh/files/mesh_lists.h"
#include "mesh/refinement/refinement.h"

namespace MicroMacro::internal {
namespace {

template <int dim>
MeshLists lists_of_simplices(const dealii::Triangulation<dim> &mesh)
{
  MeshLists lists;
  lists.dimension = dim;
  std::map<unsigned, std::uint32_t> numbers;
  const auto element_of = [&](const auto &part, unsigned id) {
    MeshLists::Element element{{}, id};
    for (const unsigned corner : part->vertex_indices()) {
      const auto [entry, is_new] = numbers.emplace(part->vertex_index(corner), numbers.size());
      if (is_new)
        lists.vertices.push_back(DealCells<dim>::as_position(part->vertex(corner)));
      element.vertices.push_back(entry->second);
    }
    return element;
  };
  for (const auto &cell : mesh.active_cell_iterators()) {
    lists.cells.push_back(element_of(cell, cell->material_id()));
    for (const auto &face : cell->face_iterators())
      if (face->at_boundary())
        lists.faces.push_back(element_of(face, face->boundary_id()));
  }
  return checked_simplices(std::move(lists));
}

/// deal.II cannot bisect simplices, so they are refined as lists, and make a new triangulation.
template <int dim>
MeshRecipe refined_copy(const dealii::Triangulation<dim> &mesh, const MeshChoice &choice,
                        const std::vector<Position> &periods)
{
  const auto copy = smoothed_triangulation<dim>();
  if (!mesh.all_reference_cells_are_simplex()) {
    const auto smoothing = copy->get_mesh_smoothing();
    copy->copy_triangulation(mesh);
    copy->set_mesh_smoothing(smoothing);
    for (const auto &cell : copy->active_cell_iterators()) {
      cell->clear_refine_flag();
      cell->clear_coarsen_flag();
    }
    return chosen_hypercubes<dim>(copy, nullptr, choice, periods);
  }
  MeshLists lists = chosen_simplices(lists_of_simplices(mesh), choice, periods);
  // The marks of the next round are in the order of the curve.
  std::vector<MeshLists::Element> cells;
  for (const std::size_t cell : cells_along_curve(lists))
    cells.push_back(lists.cells[cell]);
  lists.cells = std::move(cells);
  triangulate(lists, *copy);
  return recipe_of_whole<dim>(copy, nullptr);
}

} // namespace

template <int dim>
MeshRecipe recipe_of_host(const dealii::Triangulation<dim> &mesh, bool has_tolerance)
{
  const std::shared_ptr<const dealii::Triangulation<dim>> given(std::shared_ptr<void>(), &mesh);
  const bool is_spread = dealii::Utilities::MPI::n_mpi_processes(mesh.get_communicator()) > 1;
  const std::shared_ptr<const dealii::Triangulation<dim>> whole =
      has_tolerance && is_spread ? gather_whole(mesh) : given;
  MeshRecipe recipe;
  recipe.dimension = dim;
  recipe.is_simplex = mesh.n_levels() > 0 && mesh.all_reference_cells_are_simplex();
  recipe.n_cells = static_cast<double>(mesh.n_global_active_cells());
  recipe.given_ranks = mesh.get_communicator();
  recipe.size_key = "Mesh";
  recipe.make = [given, whole](const Team &team) {
    return as_domain_mesh<dim>({team->size() == 1 ? whole : given, team});
  };
  recipe.refined = [whole](const MeshChoice &choice, const std::vector<Position> &periods) {
    MeshRecipe chosen = refined_copy(*whole, choice, periods);
    chosen.make = [make = chosen.make](const Team &team) {
      const auto alone = make(Communicator::alone());
      return team->size() == 1 ? alone : share_whole(triangulation_of<dim>(*alone), team);
    };
    return chosen;
  };
  return recipe;
}

template MeshRecipe recipe_of_host(const dealii::Triangulation<2> &, bool);
template MeshRecipe recipe_of_host(const dealii::Triangulation<3> &, bool);

} // namespace MicroMacro::internal
