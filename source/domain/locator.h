#pragma once

#include "domain/domain_grid.h"

namespace MicroMacro::internal {

/// Finds the cell that holds a position, through a lattice of bins. deal.II's search takes a
/// hundred times as long, which a host's source would pay at every point in every step.
class Locator {
public:
  /// @p grid must outlive this object.
  explicit Locator(const DomainGrid &grid);

  /// The value there of a field of the nodes. Empty outside the mesh, by more than @p slack of a
  /// cell.
  std::optional<NodeWeights> weights_at(const Position &at, double slack) const;

private:
  std::size_t bin_along(std::size_t axis, double place) const;
  Position unit_position(std::size_t cell, const Position &at) const;

  const DomainGrid &grid;
  std::size_t bins_per_axis;
  std::vector<std::vector<std::uint32_t>> cells_of_bin;
};

} // namespace MicroMacro::internal
