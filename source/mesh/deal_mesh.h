#pragma once

#include "mesh/domain_mesh.h"

#include <deal.II/fe/fe.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria.h>

namespace MicroMacro::internal {

/// A deal.II mesh, and which of its cells are this rank's.
template <int dim>
struct DealMesh {
  template <typename Cell>
  bool owns(const Cell &cell) const
  {
    return rank_of_cell.empty() ? cell->is_locally_owned()
                                : rank_of_cell[cell->active_cell_index()] == team->rank();
  }

  std::shared_ptr<const dealii::Triangulation<dim>> triangulation;
  Team team;
  /// The rank of each active cell. Empty unless several ranks each hold the whole triangulation.
  std::vector<unsigned> rank_of_cell = {};
  /// The lists that its coarsest cells were made from. Null for a host's mesh.
  std::shared_ptr<const MeshLists> lists = nullptr;
};

/// Wraps a deal.II mesh. Its degrees of freedom are those that DoFHandler::distribute_dofs() gives
/// for the density_element(). Throws an InputError if it has cells that are not supported.
template <int dim>
std::shared_ptr<DomainMesh> as_domain_mesh(DealMesh<dim> mesh);

/// The triangulation of a @p mesh that as_domain_mesh() has made.
template <int dim>
const dealii::Triangulation<dim> &triangulation_of(const DomainMesh &mesh);

/// An empty triangulation that is to be refined locally.
template <int dim>
std::shared_ptr<dealii::Triangulation<dim>> smoothed_triangulation();
/// The rank of the @p team that each active cell goes to. All ranks call this, with the same mesh.
template <int dim>
std::vector<unsigned> partition_cells(const dealii::Triangulation<dim> &mesh,
                                      const Communicator &team);
/// The recipe of a @p mesh that every rank holds whole. @p lists are as in DealMesh.
template <int dim>
MeshRecipe recipe_of_whole(const std::shared_ptr<const dealii::Triangulation<dim>> &mesh,
                           const std::shared_ptr<const MeshLists> &lists);
/// The same, after it has been refined as a tolerance has chosen. @p periods are as in MeshRecipe.
template <int dim>
MeshRecipe chosen_hypercubes(const std::shared_ptr<dealii::Triangulation<dim>> &mesh,
                             const std::shared_ptr<const MeshLists> &lists,
                             const MeshChoice &choice, const std::vector<Position> &periods);

/// deal.II's element for ρ, and the mapping of its cells.
template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> density_element(const CellKind &kind);
template <int dim>
std::unique_ptr<dealii::Mapping<dim>> cell_mapping(const CellKind &kind);

/// Builds a triangulation from lists of one kind of cell, into an empty @p mesh. Throws
/// an InputError if they do not form one.
template <int dim>
void triangulate(const MeshLists &lists, dealii::Triangulation<dim> &mesh);

} // namespace MicroMacro::internal
