#pragma once

#include "domain/domain_mesh.h"

#include <deal.II/grid/tria.h>

namespace MicroMacro::internal {

/// Throws an InputError if it has hanging nodes or simplices. It is spread over the @p team, and
/// its degrees of freedom are those that DoFHandler::distribute_dofs() gives.
template <int dim>
std::shared_ptr<const DomainMesh>
as_domain_mesh(std::shared_ptr<const dealii::Triangulation<dim>> mesh, const Team &team);

} // namespace MicroMacro::internal
