// Passes between a host's mesh that is spread over ranks, and one that each rank holds whole.
#pragma once

#include "mesh/domain_mesh.h"

#include <deal.II/grid/tria.h>

namespace MicroMacro::internal {

/// A serial copy of all cells of the @p mesh. All its ranks call this. Throws an InputError if they
/// do not share its coarsest cells.
template <int dim>
std::shared_ptr<dealii::Triangulation<dim>> gather_whole(const dealii::Triangulation<dim> &mesh);

/// A parallel::shared::Triangulation of the @p whole mesh, so that a host can tell which cells and
/// degrees of freedom it owns. All ranks of the @p team call this.
template <int dim>
std::shared_ptr<DomainMesh> share_whole(const dealii::Triangulation<dim> &whole, const Team &team);

} // namespace MicroMacro::internal
