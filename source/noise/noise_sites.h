#pragma once

#include <array>
#include <vector>

namespace MicroMacro::internal {

class Communicator;

/// The sites: the positions at which the noise is evaluated.
struct NoiseSites {
  /// The sites of a slab, ascending.
  std::vector<double> x;
  /// The length of the slab.
  double length = 0;
  /// The number of cells if they are all equal, and otherwise 0. Each holds an even number of
  /// sites, and a last site may stand at the right end.
  std::size_t equal_cells = 0;
  std::size_t sites_per_cell = 0;

  /// The sites in two and three dimensions, and the sides of a box around them. They replace the
  /// members above.
  std::vector<std::array<double, 3>> points = {};
  std::vector<double> sides = {};
  /// The ranks that share the mesh and hold its other sites. Null if this rank has all.
  const Communicator *team = nullptr;
};

} // namespace MicroMacro::internal
