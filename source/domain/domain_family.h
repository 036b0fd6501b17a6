#pragma once

#include "accuracy/resolution.h"
#include "domain/domain.h"
#include "machine/interrupt.h"

namespace MicroMacro::internal {

/// The resolutions that a run in two or three dimensions is compared with: another degree, other
/// directions and other steps, all on the same cells. They are better than the run's where that is
/// cheap, and coarser where it would take longer than the run. Directions of another order point
/// elsewhere, and so the comparison shows ray effects.
class DomainFamily : public ResolutionFamily {
public:
  /// Both arguments must outlive this object. All ranks of the team make each call.
  DomainFamily(const Domain &domain, const Interrupt &interrupt);

  Trial solve(const Resolution &resolution) const override;
  double seconds(const Resolution &resolution) const override;
  CheckPlan plan_check(const Schedule &schedule, double n_paths) const override;
  std::optional<VariancePlan> plan_variance_check(const Resolution &resolution,
                                                  double budget) const override;
  bool expects_positive_density() const override { return domain.has_positive_data(); }

private:
  CellKind cells_at(const Resolution &resolution) const;
  double n_points(const Resolution &resolution) const;
  double lanes_per_point(const Resolution &resolution) const;
  bool fits(const Resolution &resolution, double more_copies_of_g = 0) const;
  std::shared_ptr<const Discretization> discretize(const Resolution &resolution) const;
  Comparison compare_steps(const Resolution &own, double budget) const;

  const Domain &domain;
  const Interrupt &interrupt;
  const bool is_steady;
  /// Whether most cells have the shape of another, so that sweeps use stored inverses.
  const bool shares_inverses;
  /// The iterations that a stage of the run took on average.
  const double iterations;
  /// The bytes that the whole team can take.
  const double room;
};

} // namespace MicroMacro::internal
