#pragma once

#include "accuracy/resolution.h"
#include "domain/domain.h"
#include "machine/interrupt.h"

#include <deque>

namespace MicroMacro::internal {

/// The resolutions of a problem in two or three dimensions, and what they cost.
///
/// The error check compares a run with another degree, other directions and other steps, all on the
/// same cells. They are better than the run's where that is cheap, and coarser where it would take
/// longer than the run. Directions of another order point elsewhere, and so the comparison shows
/// ray effects.
class DomainFamily : public ResolutionFamily {
public:
  /// @p interrupt must outlive this object. All ranks of the team make each call. Resolutions on
  /// other meshes than the domain's need its @p recipe, and a team of one rank.
  DomainFamily(std::shared_ptr<const Domain> of_run, AnyGroups groups, const Interrupt &interrupt,
               MeshRecipe recipe = {});

  Trial solve(const Resolution &resolution) const override;
  double seconds(const Resolution &resolution) const override;
  CheckPlan plan_check(const Schedule &schedule, double n_paths) const override;
  std::vector<VariancePlan> plan_variance_check(const Resolution &resolution,
                                                double budget) const override;
  bool expects_positive_density() const override { return domain.has_positive_data(); }

  /// The resolution of the domain itself.
  Resolution given_resolution(const Schedule &schedule) const;
  double n_cells(const Resolution &resolution) const;
  double n_points(const Resolution &resolution) const;
  /// The values that a state has at each point.
  double lanes_per_point(const Resolution &resolution) const;
  bool fits(const Resolution &resolution, double more_copies_of_g = 0) const;
  std::shared_ptr<const Discretization> discretize(const Resolution &resolution) const;

  const std::shared_ptr<const Domain> given;
  const Domain &domain = *given;
  const AnyGroups groups;
  /// The equation of the run, with its groups.
  const Equation &equation = groups ? groups->equation() : domain;
  /// That of the DataRule of the trials. The default is a hundredth of the error that draws a
  /// warning.
  double tolerance_at_jumps = 1e-4;

private:
  struct ChosenMesh {
    std::string choice;
    std::shared_ptr<const DomainMesh> mesh;
    double n_cells;
  };

  const ChosenMesh &mesh_of(const MeshChoice &choice) const;
  CellKind cells_at(const Resolution &resolution) const;
  double lanes_of(const Resolution &resolution, const DirectionOrder &order) const;
  double lanes_of_rays(const Resolution &resolution) const;
  std::optional<VariancePlan> plan_for_all_steps(Resolution resolution, double budget) const;
  Comparison compare_steps(const Resolution &own, double budget) const;
  Comparison compare_directions(const Resolution &base, double budget) const;

  const MeshRecipe recipe;
  /// The last two meshes that were asked for.
  mutable std::deque<ChosenMesh> meshes;
  const Interrupt &interrupt;
  const bool is_steady;
  /// Whether most cells have the shape of another, so that sweeps use stored inverses.
  const bool shares_inverses;
  /// The number of mirrors and periodic sides, whose faces are lagged.
  const double n_closed_sides;
  /// The iterations that a stage of the run took on average.
  const double iterations;
  /// The bytes that the whole team can take.
  const double room;
};

} // namespace MicroMacro::internal
