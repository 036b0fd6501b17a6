#pragma once

#include <array>
#include <vector>

namespace MicroMacro::internal {

class Communicator;

/// Where the noise is taken.
struct NoiseSites {
  /// Ascending.
  std::vector<double> x;
  /// Of the mesh.
  double length = 0;
  /// The number of cells if they are all equal, and otherwise 0. Each holds an even number of
  /// sites, and a last site may stand at the right end.
  std::size_t equal_cells = 0;
  std::size_t sites_per_cell = 0;

  /// In two and three dimensions, in the place of all that: the sites, and the sides of a box
  /// around them.
  std::vector<std::array<double, 3>> points = {};
  std::vector<double> sides = {};
  /// The ranks that have the other sites, if any do.
  const Communicator *team = nullptr;
};

} // namespace MicroMacro::internal
