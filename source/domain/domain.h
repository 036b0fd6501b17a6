#pragma once

#include "domain/domain_description.h"
#include "domain/domain_observer.h"
#include "domain/stage/domain_step.h"
#include "problem/discretization.h"

namespace MicroMacro::internal {

/// The directions on a grid, and all that follows from the two alone.
struct SweepFrame {
  /// @p grid must outlive this object.
  SweepFrame(const DomainGrid &grid, const VelocitySettings &velocity);

  const Directions directions;
  const SweepPlan plan;
  const CellOperators operators;
};

/// A problem in two or three dimensions on its mesh. doc/method-domain.md has the formulas.
class Domain : public Discretization {
public:
  Domain(std::shared_ptr<const DomainMesh> mesh, const Problem &problem, unsigned n_threads,
         DataRule rule = {});

  /// One energy group on the grid and the directions of a @p carrier. Its transfers have Legendre
  /// moments up to this @p degree.
  Domain(const Domain &carrier, const Problem &problem, unsigned degree);

  std::unique_ptr<GroupMesh> mesh_for_groups(unsigned degree) const override;
  std::unique_ptr<Adjoint> make_adjoint(const BlockedState<double> &state) const override;
  const DomainSpace &space() const override { return domain_space; }
  const DomainObserver &observer() const override { return domain_observer; }
  const MeshDescription &description() const override { return domain_description; }

  const Problem &problem() const override { return given; }
  const NoiseField &noise() const override { return noise_field; }
  std::vector<double> initial_state() const override;

  /// Completes a @p state that has only g, from a @p density at the points.
  void set_density(const std::vector<double> &density, std::vector<double> &state) const;

  Stepper<double> make_stepper(double length) const override;
  double longest_automatic_step() const override;
  std::optional<std::string> check_step(double length) const override;

  bool load_depends_on_time() const override { return sources.depend_on_time(); }
  const TimedData &timed_data() const override { return sources.timed_data(); }
  double largest_inflow(double time) const override
  {
    return sources.largest_inflow(just_before(time));
  }

  void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption) override;
  void set_source(const Coefficient &source, double now) override;
  void search_data(const Span &window, bool is_thorough) override;

  EquationSummary summary() const override;
  std::vector<double> fingerprint() const override;
  std::vector<std::string> warnings() const override;

  /// Whether the initial data, the source and the inflows are nowhere negative, as far as samples
  /// show.
  bool has_positive_data() const;
  /// Whether two degrees may agree by chance. Each cell that a jump cuts has an error of any sign,
  /// and so has each ray of a point source.
  bool converges_erratically() const
  {
    return medium.has_cut_cells || !given.model.point_sources.empty();
  }
  /// Every coefficient of the problem.
  std::vector<Coefficient> all_data() const;
  /// Whether the uncollided particles of the model have directions of their own.
  bool has_rays() const { return sources.of_model_rays != nullptr; }
  /// Whether eight paths or columns take their steps at once, in the lanes.
  bool has_batches() const;
  const DomainMedium &coefficients() const { return medium; }
  const DomainSources &sources_and_rays() const { return sources; }

  /// Gives a problem without data an isotropic source at the points, and an isotropic inflow at the
  /// wall points.
  void set_loads(std::vector<double> source, const std::vector<double> &inflow)
  {
    sources.of_model().set_values(std::move(source), inflow);
  }

  const std::shared_ptr<const DomainMesh> mesh;
  const unsigned n_threads;
  /// A host's field_coefficient() shares the grid, and may keep it after the mesh is refined.
  const std::shared_ptr<const DomainGrid> shared_grid;
  const DomainGrid &grid = *shared_grid;
  const std::shared_ptr<const SweepFrame> frame;
  const Directions &directions = frame->directions;
  /// The problem's noise model, with modes that are the same for any degree.
  const std::shared_ptr<const NoiseModel> noise_model;
  const DataRule rule;

private:
  friend class DomainGroup;

  StepSetting step_setting() const;
  void require_steady_state() const;
  bool keeps_growing() const;

  double multiplication_rate() const;

  DiscreteData initial_data(const Directions &on, DataRule by_rule) const;
  const Directions &directions_of_model() const
  {
    return has_rays() ? sources.of_model_rays->directions : directions;
  }

  Problem given;
  const SweepPlan &plan = frame->plan;
  const NoiseField noise_field;
  DomainMedium medium;
  DomainSources sources;
  const DiscreteData initial = initial_data(directions_of_model(), rule);
  const DomainSpace domain_space{medium, sources, given.detectors, rule};
  const DomainObserver domain_observer{medium, sources, domain_space, given};
  const DomainDescription domain_description{grid, directions};
  mutable SolveCounts counts;
  mutable BatchMatrices batch_matrices;
};

unsigned highest_degree(bool is_simplex);

/// The @p problem without its sources, inflows, beam and detectors.
Problem without_data(Problem problem, unsigned dimension);

/// Throws an InputError on what two and three dimensions do not have, each with its reason.
void check_domain_problem(const Problem &problem, unsigned dimension, bool is_simplex);

} // namespace MicroMacro::internal
