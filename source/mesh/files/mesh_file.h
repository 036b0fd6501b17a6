#pragma once

#include "mesh/domain_mesh.h"

namespace MicroMacro::internal {

/// Parses the text of a Gmsh file of version 2 or 4.1. Throws an InputError with @p path and the
/// line. deal.II's own reader would take a missing node for the first one, and a surface in space
/// for its projection.
MeshLists parse_gmsh(const std::string &text, const std::string &path, unsigned dimension);

/// Splits each triangle into three quadrilaterals and each tetrahedron into four hexahedra. If
/// there are any such cells, the others are halved to match. Throws an InputError if cells are
/// inverted or overlap.
MeshLists as_hypercubes(const MeshLists &lists);

} // namespace MicroMacro::internal
