#pragma once

#include "mesh/domain_mesh.h"

#include <deal.II/grid/tria.h>

namespace MicroMacro::internal {

/// Wraps a deal.II mesh that is spread over the @p team. Its degrees of freedom are those that
/// DoFHandler::distribute_dofs() gives. Throws an InputError if it has hanging nodes or simplices.
template <int dim>
std::shared_ptr<const DomainMesh>
as_domain_mesh(std::shared_ptr<const dealii::Triangulation<dim>> mesh, const Team &team);

} // namespace MicroMacro::internal
