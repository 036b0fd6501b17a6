// Refines the meshes of parameter files, for Mesh/Refinements and Mesh/Size.
#pragma once

#include "mesh/domain_mesh.h"
#include "mesh/refinement/cell_size.h"

namespace MicroMacro::internal {

/// Halves all edges of a mesh of simplices. A triangle gives four, and a tetrahedron eight.
MeshLists halved_simplices(MeshLists lists);

/// Bisects simplices until all have the @p size. That leaves no hanging nodes.
MeshLists bisected_simplices(MeshLists lists, const CellSize &size);

/// Halves all quadrilaterals or hexahedra @p refinements times, and then those that are larger than
/// the @p size. That leaves hanging nodes. The two sides of an axis that @p is_periodic stay alike.
MeshRecipe refined_hypercubes(const MeshLists &lists, unsigned refinements, const CellSize &size,
                              const std::array<bool, 3> &is_periodic);

} // namespace MicroMacro::internal
