#pragma once

#include "accuracy/resolution.h"
#include "machine/interrupt.h"
#include "slab/errors/slab_mesher.h"
#include "slab/slab.h"

namespace MicroMacro::internal {

/// The resolutions of a slab, and what they cost.
class SlabFamily : public RefinableFamily {
public:
  /// @p detail is the size of the errors that matter. @p given and @p interrupt must outlive this
  /// object.
  SlabFamily(const Slab &given, AnyGroups groups, double detail, const Interrupt &interrupt);

  Trial solve(const Resolution &resolution) const override;
  double seconds(const Resolution &resolution) const override;
  CheckPlan plan_check(const Schedule &schedule, double n_paths) const override;
  std::vector<VariancePlan> plan_variance_check(const Resolution &resolution,
                                                double budget) const override;
  double hidden_error(const Trial &trial, const Trial &reference, double difference) const override;

  const Equation &given_equation() const override { return groups ? groups->equation() : given; }
  Resolution first_resolution(double tolerance) const override;
  double longest_comparable_step() const override { return longest_for_waves; }
  std::size_t n_cells(const Resolution &resolution) const override
  {
    return resolution.vertices.size() - 1;
  }
  std::size_t n_velocities(const Resolution &resolution) const override
  {
    return resolution.points;
  }
  double n_unknowns(const Resolution &resolution) const override;
  bool is_within_limits(const Resolution &resolution) const override;
  std::vector<unsigned> velocity_counts(const Resolution &resolution) const override;
  Resolution with_velocity_count(Resolution resolution, std::size_t k, double count) const override;
  Comparison compare_velocities(const Resolution &resolution, std::size_t k) const override;
  Comparison compare_meshes(const Resolution &resolution) const override;
  Resolution with_finer_mesh(Resolution resolution, const MeshEvidence &evidence) const override;
  Resolution with_largest_cells_split(Resolution resolution) const override;

  /// The times that steps should end on.
  std::vector<double> stops() const
  {
    return (groups ? groups->equation().timed_data() : features.timed)
        .features()
        .panel_ends(coarse_detail);
  }
  /// The bytes that the factors for one length of step take.
  double bytes(const Resolution &resolution) const;
  Resolution with_better_velocities(Resolution resolution) const;
  Resolution with_cells_split(Resolution resolution, const std::vector<bool> &marked) const;
  /// The resolution of the given slab, on a @p schedule.
  Resolution given_resolution(const Schedule &schedule) const;
  /// The time that a batch of paths with @p n_modes of noise takes, once its factors are made.
  double batch_seconds(const Resolution &resolution, std::size_t n_modes) const;
  /// The number of panels into which the data cut the speeds from 0 to 1.
  unsigned n_velocity_panels() const;

  const Slab &given;
  const AnyGroups groups;
  const Problem problem;
  const DataFeatures features;
  const SlabMesher mesher;

private:
  std::shared_ptr<Slab> discretize(const Resolution &resolution,
                                   const std::shared_ptr<const NoiseModel> &noise) const;
  double n_groups() const { return groups ? groups->n_groups : 1; }
  double stepping_seconds(const Resolution &resolution) const;
  VelocityRule best_rule(VelocityRule quadrature) const;

  const Interrupt &interrupt;
  double longest_for_waves = HUGE_VAL;
};

} // namespace MicroMacro::internal
