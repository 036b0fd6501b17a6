#pragma once

#include "problem/discretization.h"

namespace MicroMacro::internal {

/// The regular grid of a tally.
struct TallyGrid {
  /// All ranks of the team call this.
  explicit TallyGrid(const Discretization &discretization);

  std::size_t size() const { return counts[0] * counts[1] * counts[2]; }
  /// The position of plane @p k along an @p axis. Plane 0 is the side of the bounding box.
  double plane(std::size_t axis, double k) const
  {
    return extent[axis].low + extent[axis].width() * k / static_cast<double>(counts[axis]);
  }
  double centre(std::size_t axis, std::size_t k) const { return plane(axis, k + 0.5); }

  unsigned dimension;
  std::array<std::size_t, 3> counts = {1, 1, 1};
  std::array<Span, 3> extent;
};

/// Fills in the tally of @p all these fields, if the problem has one. The cells of the mesh need
/// not follow its grid. All ranks of the team call this.
void fill_in_tallies(const Discretization &discretization, const std::vector<Fields *> &all);

} // namespace MicroMacro::internal
