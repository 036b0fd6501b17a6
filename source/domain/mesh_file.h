#pragma once

#include "domain/domain_mesh.h"

namespace MicroMacro::internal {

/// The text of a Gmsh file of version 2 or 4.1. deal.II's reader takes a missing node for the first
/// one, and a surface in space for its shadow. Throws an InputError with @p path and the line.
MeshLists parse_gmsh(const std::string &text, const std::string &path, unsigned dimension);

/// A triangle becomes three quadrilaterals and a tetrahedron four hexahedra. Where there are any,
/// the other cells are halved to match. Throws an InputError if cells are inverted or overlap.
MeshLists as_hypercubes(const MeshLists &lists);

} // namespace MicroMacro::internal
