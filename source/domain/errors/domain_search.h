#pragma once

#include "domain/errors/domain_family.h"

namespace MicroMacro::internal {

/// The resolutions that a search for a tolerance goes through in two and three dimensions.
///
/// In the plane, the counts of the velocities are the polar cosines, the azimuths, and the azimuths
/// of the rays. In space they are the order of the directions, and that of the rays.
class DomainSearch : public RefinableFamily {
public:
  /// @p given is on one rank, and @p recipe is that of its mesh. The chosen mesh is to be spread
  /// over @p n_ranks. @p interrupt must outlive this object.
  DomainSearch(std::shared_ptr<const Domain> given, const AnyGroups &groups,
               const MeshRecipe &recipe, unsigned n_ranks, double tolerance,
               const Interrupt &interrupt);

  Trial solve(const Resolution &resolution) const override { return family.solve(resolution); }
  double seconds(const Resolution &resolution) const override { return family.seconds(resolution); }
  CheckPlan plan_check(const Schedule &schedule, double n_paths) const override
  {
    return family.plan_check(schedule, n_paths);
  }
  std::vector<VariancePlan> plan_variance_check(const Resolution &resolution,
                                                double budget) const override
  {
    return family.plan_variance_check(resolution, budget);
  }

  const Equation &given_equation() const override { return family.equation; }
  Resolution first_resolution(double tolerance) const override;
  double longest_comparable_step() const override;
  std::size_t n_cells(const Resolution &resolution) const override
  {
    return static_cast<std::size_t>(family.n_cells(resolution));
  }
  std::size_t n_velocities(const Resolution &resolution) const override;
  double n_unknowns(const Resolution &resolution) const override;
  bool is_within_limits(const Resolution &resolution) const override;
  double patience() const override { return 10; }
  bool settles_velocities_first() const override { return true; }
  std::vector<unsigned> velocity_counts(const Resolution &resolution) const override;
  Resolution with_velocity_count(Resolution resolution, std::size_t k, double count) const override;
  Comparison compare_velocities(const Resolution &resolution, std::size_t k) const override;
  Comparison compare_meshes(const Resolution &resolution) const override;
  std::optional<Comparison> second_opinion(const Resolution &resolution,
                                           const Trial &trial) const override;
  Resolution with_finer_mesh(Resolution resolution, const MeshEvidence &evidence) const override;
  Resolution with_largest_cells_split(Resolution resolution) const override;

private:
  void choose_first_directions(Resolution &first) const;
  double resolved_epsilon(double tolerance) const;
  unsigned valid_azimuths(double count) const;

  DomainFamily family;
  const Domain &domain = family.domain;
  const DomainGrid &grid = domain.grid;
  const std::function<std::vector<std::vector<double>>()> given_axes;
  const unsigned n_ranks;
  const Interrupt &interrupt;
  /// The sectors of the directions, which each need as many azimuths.
  const unsigned sectors;
};

} // namespace MicroMacro::internal
