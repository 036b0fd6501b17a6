#pragma once

#include "mesh/domain_grid.h"

namespace MicroMacro::internal {

/// Finds the cell that holds a position, through a regular lattice of bins. deal.II's search takes
/// a hundred times as long, which a host's source would pay at every point in every step.
class Locator {
public:
  /// @p grid must outlive this object.
  explicit Locator(const DomainGrid &grid);

  /// The weights that evaluate a field of the nodes at a position, and how far that lies outside
  /// this rank's cells, in units of a cell. Empty if it lies further outside than @p slack.
  std::optional<std::pair<NodeWeights, double>> nearest(const Position &at, double slack) const;

  /// This rank's cells that hold a position, or miss it by at most @p slack, each with the position
  /// in its unit cell.
  std::vector<std::pair<std::size_t, Position>> cells_at(const Position &at, double slack) const;

private:
  const std::vector<std::uint32_t> &cells_near(const Position &at) const;
  std::size_t bin_along(std::size_t axis, double place) const;
  Position unit_position(std::size_t cell, const Position &at) const;

  const DomainGrid &grid;
  /// The bounding box of this rank's cells.
  std::array<Span, 3> extent;
  std::size_t bins_per_axis;
  std::vector<std::vector<std::uint32_t>> cells_of_bin;
};

} // namespace MicroMacro::internal
