// Refines the meshes of parameter files, for Mesh/Refinements and Mesh/Size.
#pragma once

#include "mesh/domain_mesh.h"
#include "mesh/refinement/cell_size.h"

namespace MicroMacro::internal {

/// Halves all edges of a mesh of simplices. A triangle gives four, and a tetrahedron eight.
MeshLists halved_simplices(MeshLists lists);

/// Bisects simplices until all have the @p size. That leaves no hanging nodes. Walls that one of
/// the @p periods takes into each other stay alike.
MeshLists bisected_simplices(MeshLists lists, const CellSize &size,
                             const std::vector<Position> &periods);

/// Refines simplices as a tolerance has chosen. @p periods are as above.
MeshLists chosen_simplices(MeshLists lists, const MeshChoice &choice,
                           const std::vector<Position> &periods);

/// Halves all quadrilaterals or hexahedra @p refinements times, then those that are larger than the
/// @p size, and then those that a tolerance has chosen. That leaves hanging nodes. @p periods are
/// as above.
MeshRecipe refined_hypercubes(const std::shared_ptr<const MeshLists> &lists, unsigned refinements,
                              const std::optional<CellSize> &size,
                              const std::vector<Position> &periods, const MeshChoice &choice = {});

/// A point that stands for an edge or a face on a wall, with the width of that.
struct WallMark {
  Position centre;
  double width;
};

/// The pairs of @p marks that one of the @p periods takes into each other. @p rounding is as in
/// MeshCells.
std::vector<std::array<std::size_t, 2>> periodic_twins(const std::vector<WallMark> &marks,
                                                       const std::vector<Position> &periods,
                                                       double rounding);

} // namespace MicroMacro::internal
