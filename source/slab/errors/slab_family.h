#pragma once

#include "accuracy/error_report.h"
#include "accuracy/mean_error.h"
#include "machine/interrupt.h"
#include "slab/errors/slab_mesher.h"
#include "slab/slab.h"

namespace MicroMacro::internal {

/// All that is chosen in discretizing a slab.
struct SlabResolution {
  static SlabResolution of(const Slab &slab, const Schedule &schedule);

  Problem applied_to(Problem problem) const;

  std::size_t n_cells() const { return vertices.size() - 1; }

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(vertices, degree, quadrature, points, scheme, order, epsilon, schedule);
  }

  std::vector<double> vertices;
  unsigned degree = 1;
  VelocityRule quadrature = VelocityRule::gauss;
  unsigned points = 0;
  Scheme scheme = Scheme::implicit;
  unsigned order = 2;
  double epsilon = 0;
  Schedule schedule;
};

/// The discretizations of one problem, and what they cost.
class SlabFamily {
public:
  /// @p detail is the size of the errors that matter.
  SlabFamily(const Problem &problem, const Span &span, double detail, const Interrupt &interrupt);

  Trial solve(const SlabResolution &resolution) const;

  /// A model of the time that this takes on one core, so that choices do not depend on the machine.
  /// A batch of paths with noise takes @p batch_seconds more.
  double seconds(const SlabResolution &resolution) const;
  double batch_seconds(const SlabResolution &resolution, std::size_t n_modes) const;
  /// Of the factors for one length of step.
  static double bytes(const SlabResolution &resolution);

  SlabResolution with_better_velocities(SlabResolution resolution) const;
  /// The rule that converges fastest, for a problem that was given @p quadrature.
  VelocityRule best_rule(VelocityRule quadrature) const;
  unsigned n_velocity_panels() const;

  /// Where waves go round a closed slab, steps that are much longer than this damp them away, and
  /// so do steps of half their length.
  double wave_bound() const { return longest_for_waves; }
  /// The places in time that steps should end on.
  std::vector<double> stops() const { return features.timed.features().panel_ends(coarse_detail); }

  /// The parts of the error of the variance, from as many paths and steps as take @p budget
  /// seconds.
  ErrorParts variance_errors(const SlabResolution &resolution, double budget) const;

  const Problem problem;
  const DataFeatures features;
  const SlabMesher mesher;

private:
  std::shared_ptr<Slab> discretize(const SlabResolution &resolution,
                                   const std::shared_ptr<const NoiseModel> &noise) const;
  double solve_seconds(const SlabResolution &resolution) const;

  const Interrupt &interrupt;
  double longest_for_waves = HUGE_VAL;
};

} // namespace MicroMacro::internal
