#pragma once

#include "domain/domain_description.h"
#include "domain/domain_observer.h"
#include "domain/stage/domain_step.h"
#include "problem/discretization.h"

namespace MicroMacro::internal {

/// A problem in two or three dimensions on its mesh. doc/method-domain.md has the formulas.
class Domain : public Discretization {
public:
  Domain(std::shared_ptr<const DomainMesh> mesh, const Problem &problem, unsigned n_threads,
         DataRule rule = DataRule::integrated);

  const Space &space() const override { return domain_space; }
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

  bool load_depends_on_time() const override { return loads.depend_on_time(); }
  const TimedData &timed_data() const override { return loads.timed_data(); }
  double largest_inflow(double time) const override
  {
    return loads.largest_inflow(just_before(time));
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

  const std::shared_ptr<const DomainMesh> mesh;
  const unsigned n_threads;
  /// A host's field_coefficient() shares the grid, and may keep it after the mesh is refined.
  const std::shared_ptr<const DomainGrid> shared_grid;
  const DomainGrid &grid = *shared_grid;
  const Directions directions;
  /// The problem's noise model, with modes that are the same for any degree.
  const std::shared_ptr<const NoiseModel> noise_model;

private:
  void require_steady_state() const;
  bool keeps_growing() const;
  /// Every coefficient of the problem.
  std::vector<Coefficient> all_data() const;
  double multiplication_rate() const;

  DiscreteData initial_data(DataRule by_rule) const;

  const DataRule rule;
  Problem given;
  const SweepPlan plan;
  const NoiseField noise_field;
  DomainMedium medium;
  DomainLoads loads;
  const DiscreteData initial = initial_data(rule);
  const DomainSpace domain_space{grid, plan, directions, given.detectors, rule};
  const DomainObserver domain_observer{medium, domain_space};
  const DomainDescription domain_description{grid, directions};
  mutable SolveCounts counts;
};

unsigned highest_degree(bool is_simplex);

/// Throws an InputError on what two and three dimensions do not have, each with its reason.
void check_domain_problem(const Problem &problem, bool is_simplex);

} // namespace MicroMacro::internal
