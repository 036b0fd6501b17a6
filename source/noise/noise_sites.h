#pragma once

#include <vector>

namespace MicroMacro::internal {

/// Where on a line the noise is taken.
struct NoiseSites {
  /// Ascending.
  std::vector<double> x;
  /// Of the mesh.
  double length = 0;
  /// The number of cells if they are all equal, and otherwise 0. Each holds an even number of
  /// sites, and a last site may stand at the right end.
  std::size_t equal_cells = 0;
  std::size_t sites_per_cell = 0;
};

} // namespace MicroMacro::internal
