#pragma once

#include "domain/point_sampler.h"
#include "noise/noise_field.h"
#include "sweep/sweep_plan.h"

#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

/// The coefficients of the equation on a grid: all that the matrices of a stage depend on.
struct DomainMedium {
  /// @p grid, @p directions and @p plan must outlive this object.
  DomainMedium(const DomainGrid &grid, const Directions &directions, const SweepPlan &plan,
               const Problem &problem, const NoiseField &noise);
  DomainMedium(const DomainMedium &) = delete;
  DomainMedium &operator=(const DomainMedium &) = delete;

  /// Samples new cross sections. If that throws, the old ones stay.
  void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption);

  /// The kernel's eigenvalues λ₀, …, λ_N at a point, where N is the first degree that is dropped.
  const std::vector<double> &eigenvalues(std::size_t point) const
  {
    return kernels[kernel_of_point[point]];
  }

  /// The net rate of loss σₐ − c/2 at a point.
  double net_absorption(std::size_t point) const
  {
    return absorption[point] - drift[grid.node_of_point[point]];
  }

  /// Where g of a point in one pack begins.
  std::size_t place_of(std::size_t point, std::size_t pack) const
  {
    return ((point / grid.per_cell * plan.n_packs() + pack) * grid.per_cell +
            point % grid.per_cell) *
           n_lanes;
  }

  std::size_t micro_size() const { return grid.n_points() * plan.n_packs() * n_lanes; }

  /// Π(Bₖ g) for the first @p count of the basis, by (cell, k, node).
  std::vector<double> moments_of(const double *g, std::size_t count) const;

  const BoundaryEnd &condition(const SweepPlan::WallPoint &at) const
  {
    return grid.walls[at.wall].condition;
  }
  bool is_open(const SweepPlan::WallPoint &at) const
  {
    return condition(at).kind != BoundaryKind::reflecting;
  }

  GridArrays arrays() const
  {
    return {grid.n_cells(), grid.shape_of_cell.data(), shapes.data(), grid.node_of_point.data(),
            grid.orders.data()};
  }

  const DomainGrid &grid;
  const Directions &directions;
  const SweepPlan &plan;
  double epsilon;
  /// σ and σₐ at the points, and the noise's drift c/2 at the nodes.
  std::vector<double> scattering;
  std::vector<double> absorption;
  std::vector<double> drift;

  std::vector<std::vector<double>> kernels;
  std::vector<std::uint32_t> kernel_of_point;
  std::string kernel_warning;
  /// Whether any eigenvalue λₗ with l > 0 differs from λ_N.
  bool is_anisotropic = false;

  /// B is 1, the components of v, and the harmonics that the kernels feed. By (pack, k).
  std::size_t n_basis = 0;
  std::vector<Lanes> basis;
  std::vector<Lanes> weighted_basis;
  /// By k: the degree of B, and Π(B²).
  std::vector<unsigned> degrees;
  std::vector<double> squares;

private:
  void sample_kernels(const Problem &problem);
  void make_basis();

  std::vector<ShapeArrays> shapes;
};

} // namespace MicroMacro::internal
