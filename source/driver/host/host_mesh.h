#pragma once

#include "mesh/domain_mesh.h"

#include <deal.II/grid/tria.h>

namespace MicroMacro::internal {

/// The recipe of a host's @p mesh, which must outlive it. A tolerance refines a copy.
template <int dim>
MeshRecipe recipe_of_host(const dealii::Triangulation<dim> &mesh);

} // namespace MicroMacro::internal
