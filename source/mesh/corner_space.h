#pragma once

#include "mesh/domain_grid.h"

namespace MicroMacro::internal {

/// The continuous functions of degree 1 on a grid of any degree. They have their unknowns at the
/// corners of the cells. All ranks of the team call its functions.
class CornerSpace {
public:
  /// @p grid must outlive this object.
  explicit CornerSpace(const DomainGrid &grid);

  /// Tests a @p residual with each function. It is given at the nodes that have unknowns.
  std::vector<double> restricted(const std::vector<double> &residual) const;
  /// Adds a @p function to a @p field, at the nodes that have unknowns.
  void add_interpolated(const std::vector<double> &function, std::vector<double> &field) const;

  /// This rank's own corners that do not hang.
  std::vector<std::uint32_t> corners;

private:
  /// One entry of the interpolation from the corners.
  struct CornerWeight {
    std::uint32_t node;
    std::uint32_t corner;
    double weight;
  };

  const DomainGrid &grid;
  std::vector<CornerWeight> from_corners;
};

} // namespace MicroMacro::internal
