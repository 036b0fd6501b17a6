#pragma once

#include "mesh/files/mesh_lists.h"

#include <micromacro/space/model.h>

namespace MicroMacro::internal {

/// Finds the faces of a mesh file that are periodic: those that its own links join, unless the
/// @p boundary names their wall, and the sides of its bounding box along the axes that
/// @p is_periodic marks. They get new ids, which are added to the @p boundary as periodic walls.
///
/// Returns the translations. Throws an InputError if the faces do not match.
std::vector<Position> join_periodic_faces(ListedMesh &mesh, const std::array<bool, 3> &is_periodic,
                                          Boundary &boundary);

} // namespace MicroMacro::internal
