#pragma once

#include "domain/data/cross_section.h"
#include "noise/noise_field.h"
#include "problem/group_mesh.h"
#include "sweep/angular_basis.h"
#include "sweep/cell_operators.h"
#include "sweep/sweep_plan.h"

#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

/// The coefficients of the equation on a grid: all that the matrices of a stage depend on.
struct DomainMedium {
  /// The first three arguments must outlive this object. The basis has the harmonics up to
  /// @p degree_of_transfers, even if no kernel needs them.
  DomainMedium(const CellOperators &operators, const Directions &directions, const SweepPlan &plan,
               const Problem &problem, const NoiseField &noise, DataRule rule,
               unsigned degree_of_transfers);
  DomainMedium(const DomainMedium &) = delete;
  DomainMedium &operator=(const DomainMedium &) = delete;

  /// Samples new cross sections. If that throws, the old ones stay.
  void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption);

  /// Makes this the medium of an energy group.
  void set_group(GroupMedium medium);

  /// One over the speed at a point.
  double slowness_at(std::size_t point) const { return slowness.empty() ? 1 : slowness[point]; }

  /// The kernel's eigenvalues λ₀, …, λ_N at a point, where N is the first degree that is dropped.
  const std::vector<double> &eigenvalues(std::size_t point) const
  {
    return kernels[kernel_of_point[point]];
  }

  /// The net rate of loss σₐ − c/2 at a point.
  double net_absorption(std::size_t point) const
  {
    return absorption[point] - slowness_at(point) * drift[grid.node_of_point[point]];
  }

  /// The rate −σ λ_N at which collisions take particles out of their direction, at a point.
  double collision_rate(std::size_t point) const
  {
    return -scattering[point] * eigenvalues(point).back();
  }

  const BoundaryEnd &condition(const SweepPlan::WallPoint &at) const
  {
    return grid.walls[at.wall].condition;
  }
  bool is_open(const SweepPlan::WallPoint &at) const
  {
    return condition(at).kind != BoundaryKind::reflecting;
  }

  const DomainGrid &grid;
  const Directions &directions;
  const SweepPlan &plan;
  const CellOperators &operators;
  double epsilon;
  /// σ and σₐ at the points, and the noise's drift c/2 at the nodes.
  std::vector<double> scattering;
  std::vector<double> absorption;
  std::vector<double> drift;
  /// One over the speed at the points. Empty unless this is an energy group.
  std::vector<double> slowness;
  /// Whether a cross section jumps or peaks inside a cell of any rank.
  bool has_cut_cells = false;

  /// The eigenvalues of each distinct kernel.
  std::vector<std::vector<double>> kernels;
  std::vector<std::uint32_t> kernel_of_point;
  std::string kernel_warning;
  /// Whether any eigenvalue λₗ with l > 0 differs from λ_N.
  bool is_anisotropic = false;

  AngularBasis basis;

private:
  void sample_kernels(const Problem &problem);
  void make_basis(unsigned degree_of_transfers);

  const DataRule rule;
};

} // namespace MicroMacro::internal
