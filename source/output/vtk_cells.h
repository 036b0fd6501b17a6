#pragma once

#include "mesh/cells/cell_kind.h"

#include <cstdint>
#include <vector>

namespace MicroMacro::internal {

/// How VTK draws one of our cells, from the lattice of MeshDescription.
struct VtkCells {
  /// A slab's cell becomes as many line segments as its degree. Any other becomes one cell.
  explicit VtkCells(const CellKind &kind);

  /// VTK's number for the type of cell.
  std::uint8_t type = 0;
  /// The number of positions in the lattice of one of our cells.
  std::size_t lattice_size;
  /// The number of points of one of VTK's cells.
  std::size_t points_per_cell = 2;
  /// The points of VTK's cells, one cell after another, as indices into the lattice.
  std::vector<std::size_t> connectivity;
};

} // namespace MicroMacro::internal
