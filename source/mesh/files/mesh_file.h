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

/// Throws an InputError on a prism or a pyramid, or on a cell of a plane mesh that leaves the
/// plane.
void require_known_cells(const MeshLists &lists);

/// Gives all cells of a mesh of simplices a positive orientation. Throws an InputError if cells are
/// flat or overlap.
MeshLists checked_simplices(MeshLists lists);

/// The unit of the last digit of the coordinates, if they look rounded. Otherwise 0.
double rounding_of(const std::vector<Position> &vertices);

inline constexpr const char *overlap_cause =
    "overlaps its neighbour: one of the two is inverted, or stands twice";

/// Throws an InputError that names a @p cell by its place.
[[noreturn]] void refuse_cell(const MeshLists &lists, const MeshLists::Element &cell,
                              const std::string &cause);

} // namespace MicroMacro::internal
