#pragma once

#include "slab/grid.h"
#include "velocity/velocities.h"

#include <micromacro/space/model.h>

#include <array>

namespace MicroMacro::internal {

/// The coefficients of the equation on a grid: all that the matrices of a step depend on.
template <typename Scalar>
struct Medium {
  Medium(const Grid &grid, const Velocities &velocities) : grid(grid), velocities(velocities) {}

  /// ∫ σₐ φᵢ over one cell, for each of its nodes.
  std::vector<Scalar> lumped_absorption(std::size_t cell) const;

  /// The lumped ∫ σₐ φᵢ over its mass, at each node.
  std::vector<Scalar> nodal_absorption() const;

  /// inertia − τσL + μΠ at a point. Where Πg = 0 the last term changes nothing, but L is singular
  /// on constants, and without it the matrix would lose all its digits as ε → 0.
  Matrix<Scalar> collision_system(std::size_t point, const Scalar &inertia, double tau) const;

  /// Whether L is a multiple of Π − I, as for one-group and for any kernel on two velocities.
  bool is_isotropic() const;

  /// Whether L stays the same when all velocities change sign.
  bool is_mirror_symmetric() const;

  /// Whether a cell has the size, σ, σₐ and drift of the one before it, and no wall beside either.
  bool repeats_previous(std::size_t cell) const;

  /// Whether particles can leave at this end (0 is the left).
  bool is_open(std::size_t side) const
  {
    return ends[side] == BoundaryKind::inflow || ends[side] == BoundaryKind::vacuum;
  }

  std::size_t wall_node(std::size_t side) const { return side == 0 ? 0 : grid.nodes.size() - 1; }
  std::size_t wall_cell(std::size_t side) const { return side == 0 ? 0 : grid.n_cells() - 1; }

  /// Whether velocity j enters a cell through this end.
  bool enters(std::size_t side, std::size_t j) const
  {
    return (j >= velocities.n_negative()) == (side == 0);
  }

  const Grid &grid;
  const Velocities &velocities;
  std::array<BoundaryKind, 2> ends{};
  Scalar epsilon = 0.;
  /// σ and σₐ at the points.
  std::vector<Scalar> scattering;
  std::vector<Scalar> absorption;
  /// L.
  Matrix<Scalar> collision;
  /// c/2 at the sites for Stratonovich noise, and 0 for Itô noise.
  std::vector<Scalar> drift;
};

} // namespace MicroMacro::internal
