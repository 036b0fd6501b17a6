#pragma once

#include "mesh/domain_mesh.h"

#include <deal.II/grid/tria.h>

namespace MicroMacro::internal {

/// The recipe of a host's @p mesh, which must outlive it. All its ranks call this. If it
/// @p has_tolerance, a copy of the whole mesh is to be refined.
template <int dim>
MeshRecipe recipe_of_host(const dealii::Triangulation<dim> &mesh, bool has_tolerance);

} // namespace MicroMacro::internal
