#pragma once

#include "domain/data/domain_loads.h"
#include "domain/stage/stage_kernels.h"

namespace MicroMacro::internal {

/// The right-hand side q = isotropic + h of one stage, and its inflows.
template <typename Number>
struct StageDataOf {
  /// Makes q this @p source in the layout of g, or 0 if that is null.
  void set_directional_source(const DomainMedium &medium, const Number *source)
  {
    h = source;
    average = h != nullptr ? medium.basis.moments_of(h, medium.plan.layout, 1).values
                           : std::vector<Number>(medium.grid.n_points());
  }

  /// The part of q that is the same for all directions, at the points.
  std::vector<Number> isotropic;
  /// The average Πq of the whole of q, at the points.
  std::vector<Number> average;
  /// The part of q that depends on the direction, in the layout of g. Null if it is 0.
  const Number *h = nullptr;
  LoadValues loads;
  /// The moments of u/ε for the uncollided particles u. Empty unless there are any, and they
  /// scatter anisotropically.
  std::optional<MomentField> ray_moments = std::nullopt;
  /// The isotropic f that each wall point returns of them. Empty if no wall has an albedo.
  std::vector<double> returned = {};
  /// For an energy group, Πu of the uncollided particles at the points. Empty if there are none.
  std::vector<double> ray_densities = {};
  /// What an energy group gains from the others, in the order of GroupSites. Otherwise null.
  const double *gains = nullptr;
};

using StageData = StageDataOf<double>;

/// A pass over the values @p y of a state, in the layout of the @p plan. @p work has its last stage
/// and its kept changes.
template <typename Number>
StagePassOf<Number> pass_over(const DomainMedium &medium, const SweepPlan &plan, Number *y,
                              Number *work);

/// The least and the greatest product of the diameter of a cell and its largest value of @p sigma.
/// All ranks of the team call this.
Span thickness_of_cells(const DomainGrid &grid, const std::vector<double> &sigma);

/// The coefficients of the stage (α + v·∇/ε − σL/ε²) f = q at the points, for one length of step.
struct StageCoefficients {
  /// @p rate is 1/(d Δt), or 0 for the steady state. @p medium must outlive this object.
  StageCoefficients(const DomainMedium &medium, double rate);

  /// The coefficients of a steady medium without removal.
  StageCoefficients(const DomainMedium &medium, std::vector<double> transport)
      : medium(medium), is_steady(true), alpha(transport.size()), transport(std::move(transport))
  {
  }

  /// The diagonal of a sweep, m (ε²α − σ λ_N). λ_N is the kernel's first dropped eigenvalue.
  std::vector<double> sweep_diagonal() const;

  /// The least and the greatest optical thickness of a cell, along its diagonal or its longest
  /// edge. All ranks of the team call this.
  Span thickness_of_cells() const;

  const DomainMedium &medium;
  const bool is_steady;
  /// The removal rate α = (rate − c/2)/u + σₐ, for the speed u.
  std::vector<double> alpha;
  /// The transport cross section σ (1 − χ₁) + ε²α, whose inverse is three times the diffusion
  /// coefficient.
  std::vector<double> transport;
};

} // namespace MicroMacro::internal
