#pragma once

#include "mesh/domain_grid.h"

namespace MicroMacro::internal {

/// The faces of the walls that lie in one plane, and are all mirrors or all open. A curved wall has
/// a plane for each node.
struct WallPlane {
  /// The outward normal, of length 1.
  Position normal;
  /// The plane holds the positions x with normal·x = offset.
  double offset;
  double area;
  bool is_mirror;
};

/// The planes of the walls of all ranks: the mirrors first, and the larger before the smaller. All
/// ranks of the team call this.
std::vector<WallPlane> wall_planes(const DomainGrid &grid);

/// The translations that take the periodic sides or walls into each other.
std::vector<Position> periods_of(const DomainGrid &grid);

/// The length of the diagonal of the bounding box.
double diameter_of(const DomainGrid &grid);

} // namespace MicroMacro::internal
