#pragma once

#include "machine/communicator.h"

namespace MicroMacro::internal {

struct CellGraph {
  std::size_t n_cells;
  /// The pairs of cells that share a face.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> neighbours;
};

/// The rank of the @p team that each cell goes to, by METIS. Each rank gets a cell if there are
/// enough. All ranks of the team call this, with the same @p graph.
std::vector<unsigned> partition(const CellGraph &graph, const Communicator &team);

} // namespace MicroMacro::internal
