#pragma once

#include <cstddef>

namespace MicroMacro::internal {

/// The finite element of a mesh. A hypercube is a quadrilateral or a hexahedron, and a simplex a
/// triangle or a tetrahedron.
struct CellKind {
  /// The number of nodes of one cell.
  std::size_t n_nodes() const
  {
    if (is_simplex)
      return degree == 1 ? dimension + 1 : (2U << dimension) - 1;
    std::size_t count = 1;
    for (unsigned axis = 0; axis < dimension; ++axis)
      count *= degree + 1;
    return count;
  }

  /// About how many nodes a large mesh has for each of its cells, since neighbours share them. It
  /// has two triangles or five tetrahedra for each vertex.
  double nodes_per_cell() const
  {
    if (!is_simplex)
      return degree * degree * (dimension > 2 ? degree : 1);
    if (degree == 1)
      return dimension == 2 ? 0.5 : 0.2;
    return dimension == 2 ? 3 : 4.5;
  }

  unsigned dimension;
  unsigned degree;
  bool is_simplex;
};

} // namespace MicroMacro::internal
