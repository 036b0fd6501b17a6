#pragma once

#include "problem/state_view.h"
#include "slab/grid.h"
#include "velocity/collision_matrix.h"

#include <micromacro/space/model.h>

#include <array>
#include <cstdint>

namespace MicroMacro::internal {

/// A beam on its way from one wall to the other. It acts as one more velocity, which nothing
/// scatters into. Its density is discontinuous, with values at the nodes of each cell.
template <typename Scalar>
struct Ray {
  std::size_t from_side = 0;
  Scalar cosine = 1.;
  /// Whether this ray is the previous one after a mirror has turned it.
  bool is_reflection = false;
  /// Whether this ray holds only unscattered particles.
  bool is_direct = true;
  /// The loss and the feed of BeamScattering, for each kernel. A ray without feeds only records the
  /// direct part of a beam, and is no part of f.
  std::vector<Scalar> losses;
  std::vector<std::vector<Scalar>> feeds;
};

/// The coefficients of the equation on a grid: all that the matrices of a step depend on.
template <typename Scalar>
struct SlabMedium {
  SlabMedium(const SlabGrid &grid, const Velocities &velocities)
      : grid(grid), velocities(velocities)
  {
  }

  /// The layout of a state that has g, even if the scheme has none.
  StateLayout layout() const
  {
    return {grid.nodes.size(), grid.points.size(), velocities.size(), rays.size() * per_ray()};
  }

  std::size_t per_ray() const { return grid.n_cells() * (grid.degree + 1); }

  std::size_t node_of_beam_unknown(std::size_t k) const
  {
    return grid.node(k % per_ray() / (grid.degree + 1), k % (grid.degree + 1));
  }

  /// The index, among the unknowns of all beams, of a ray's value at a wall.
  std::size_t beam_unknown_at(std::size_t ray, std::size_t side) const
  {
    return ray * per_ray() + side * (per_ray() - 1);
  }

  /// The integrals ∫ a φᵢ over one cell for each of its nodes, from the @p values of a at its
  /// points.
  std::vector<Scalar> lumped(std::size_t cell, const Scalar *values) const;

  /// The weights of ρ′ at the nodes of a cell: ∫ φᵢ/u for the speed u.
  std::vector<Scalar> lumped_slowness(std::size_t cell) const
  {
    const auto masses = grid.cell_node_masses.begin() + cell * (grid.degree + 1);
    return slowness.empty() ? std::vector<Scalar>(masses, masses + grid.degree + 1)
                            : lumped(cell, &slowness[grid.point(cell, 0)]);
  }

  Scalar slowness_at(std::size_t point) const
  {
    return slowness.empty() ? Scalar(1.) : slowness[point];
  }

  std::vector<Scalar> lumped_absorption(std::size_t cell) const
  {
    if (const std::size_t count = grid.degree + 1; !lumped_removal.empty())
      return {&lumped_removal[cell * count], &lumped_removal[cell * count] + count};
    return lumped(cell, &absorption[grid.point(cell, 0)]);
  }

  const Matrix<Scalar> &collision(std::size_t point) const
  {
    return kernels[kernel_of_point[point]].matrix;
  }
  const CollisionSpectrum &spectrum(std::size_t point) const
  {
    return kernels[kernel_of_point[point]].spectrum;
  }

  /// The least gap and the greatest radius of all kernels.
  CollisionSpectrum extreme_spectrum() const;
  /// The least and the greatest diffusion coefficient κ.
  Span diffusivities() const;

  /// The absorption at each node: the lumped ∫ σₐ φᵢ over the node's mass.
  std::vector<Scalar> nodal_absorption() const;

  /// The matrix inertia − τσL + μΠ at a point. The last term changes nothing where Πg = 0. But L is
  /// singular on constants, and without that term the matrix would lose all its digits as ε → 0. μ
  /// is as large as the collisions and the @p streaming together.
  Matrix<Scalar> collision_system(std::size_t point, const Scalar &inertia, double tau,
                                  double streaming = 0) const;

  /// Whether L is a multiple of Π − I, as for one-group and for any kernel on two velocities.
  bool is_isotropic() const;

  /// Whether L stays the same when all velocities change sign.
  bool is_mirror_symmetric() const;

  /// Whether a cell has the size and the data of the one before it, and no wall beside either.
  bool repeats_previous(std::size_t cell) const;

  /// Whether particles can leave at this end (0 is the left).
  bool is_open(std::size_t side) const
  {
    return ends[side] == BoundaryKind::inflow || ends[side] == BoundaryKind::vacuum;
  }

  /// The factor on the equation of ρ at a wall. It is ε where particles are lost, so that at ε = 0
  /// the equation becomes a boundary condition on ρ.
  Scalar wall_scale(std::size_t side) const;

  /// The half-range current of f = 1: Π(|v|) over the velocities that enter.
  double entering_weight() const;

  std::size_t wall_node(std::size_t side) const { return side == 0 ? 0 : grid.nodes.size() - 1; }
  std::size_t wall_cell(std::size_t side) const { return side == 0 ? 0 : grid.n_cells() - 1; }

  /// Whether velocity j enters a cell through this end.
  bool enters(std::size_t side, std::size_t j) const
  {
    return (j >= velocities.n_negative()) == (side == 0);
  }

  const SlabGrid &grid;
  const Velocities &velocities;
  std::array<BoundaryKind, 2> ends{};
  std::array<Scalar, 2> albedos{};
  Scalar epsilon = 0.;
  /// σ and σₐ at the points.
  std::vector<Scalar> scattering;
  std::vector<Scalar> absorption;
  /// Only an energy group has these two: 1/u at the points, and its removal at the nodes of each
  /// cell, lumped as the transfers are.
  std::vector<Scalar> slowness;
  std::vector<Scalar> lumped_removal;
  struct Kernel {
    /// The collision operator L.
    Matrix<Scalar> matrix;
    CollisionSpectrum spectrum;
  };
  /// The distinct kernels.
  std::vector<Kernel> kernels;
  std::vector<std::uint32_t> kernel_of_point;
  std::vector<Ray<Scalar>> rays;
  /// The drift c/2 at the sites for Stratonovich noise, and 0 for Itô noise.
  std::vector<Scalar> drift;
};

} // namespace MicroMacro::internal
