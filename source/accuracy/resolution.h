// What the error check and the tolerance know of a geometry: that a problem can be solved at many
// resolutions, each of which can be made better in its mesh, its velocities or its steps.
#pragma once

#include "accuracy/error_report.h"
#include "accuracy/mean_error.h"
#include "mesh/refinement/mesh_choice.h"
#include "time/graded_steps.h"

namespace MicroMacro::internal {

/// All that is chosen in discretizing a problem.
struct Resolution {
  /// The resolution that a @p problem asks for, on its given mesh.
  static Resolution of(const Problem &problem, const Schedule &schedule);
  Problem applied_to(Problem problem) const;

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(vertices, degree, quadrature, points, scheme, order, epsilon, schedule);
    if (archive.has_more())
      archive(mesh, azimuths, ray_points, ray_azimuths, solver_tolerance);
  }

  /// The ends of a slab's cells, or the mesh of a domain. Only the geometry looks at these.
  std::vector<double> vertices;
  MeshChoice mesh;
  unsigned degree = 1;
  VelocityRule quadrature = VelocityRule::gauss;
  /// As in VelocitySettings, but with 0 for no rays.
  unsigned points = 0;
  unsigned azimuths = 0;
  unsigned ray_points = 0;
  unsigned ray_azimuths = 0;
  double solver_tolerance = SolverSettings().tolerance;
  Scheme scheme = Scheme::implicit;
  /// The order in time.
  unsigned order = 2;
  /// The ε to solve with, which may be raised to one whose boundary layers a mesh can hold.
  double epsilon = 0;
  Schedule schedule;
};

/// The measurement of one source of error: two resolutions that differ in that respect alone.
struct Comparison {
  Resolution trial;
  Resolution reference;
  /// The error of the run over the difference between the two.
  double factor = 1;
  /// Whether the two may share an error, so that ResolutionFamily::hidden_error() must be added.
  bool may_hide_error = false;
};

/// A comparison for each ErrorSource. A source without one has no error.
using Comparisons = std::array<std::optional<Comparison>, n_sources>;

/// How a scheme of first order is measured: against the scheme `implicit`, which resolves what it
/// cannot.
struct ReferenceScheme {
  Resolution resolution;
  /// The steps of that resolution, which are halved until they are good enough.
  GradedSteps steps;
  std::optional<Comparison> in_velocities;
};

/// How the errors of one run are to be measured, within the time that the check may take.
struct CheckPlan {
  /// The resolution of the run.
  Resolution own;
  Comparisons comparisons;
  /// If this is set, it takes the place of the comparisons.
  std::optional<ReferenceScheme> reference_scheme;
  /// The time that each source of error may take, and the variance too.
  double seconds_per_source = 0;
  /// The advice that ends a warning, as in ErrorReport.
  std::string advice_on_mesh;
  std::string advice_on_velocities;
  std::string remedy;
};

/// How the error of the variance is to be measured: by the same few paths on several
/// discretizations.
struct VariancePlan {
  struct Alternative {
    /// Makes the discretization, which is not kept longer than it is needed.
    std::function<std::shared_ptr<const Discretization>()> discretize;
    /// The number of steps that it takes for each of the run's.
    unsigned step_factor = 1;
    /// The error of the run over its difference from this alternative.
    double factor = 1;
  };

  std::shared_ptr<const Discretization> own;
  /// The run's steps, or the first of them.
  Schedule schedule;
  unsigned n_batches = 1;
  std::array<std::optional<Alternative>, n_sources> alternatives;
};

/// What a round of the search has found out about a mesh.
struct MeshEvidence {
  /// The solutions on it and on the better mesh, and the errors that they show.
  const Trial &trial;
  const Trial &better;
  const Differences &errors;
  const Goals &goals;
  /// The share of those errors that may remain.
  double wanted_share;
  /// Whether the last refinement removed little of the error.
  bool has_stalled;
  /// For one energy group, its importance to the goals, or an empty field if that does not count.
  const std::vector<double> *importance = nullptr;
};

/// The part of a MeshEvidence that belongs to one energy group.
struct GroupEvidence {
  Trial trial;
  Trial better;
  std::vector<double> importance = {};
  /// How much of the error it is likely to make, in a unit that all groups share.
  double weight = 1;
};

/// The energy groups of a problem. A family makes the resolutions of their carrier, and this puts
/// the groups on each.
class GroupLayer {
public:
  virtual ~GroupLayer() = default;

  /// The groups as the user discretized them.
  virtual const Equation &equation() const = 0;
  virtual std::shared_ptr<const Discretization>
  on(std::shared_ptr<const Discretization> carrier) const = 0;
  virtual std::vector<GroupEvidence> evidence_by_group(const MeshEvidence &evidence) const = 0;

  /// For the models of time and memory: the groups, and how often a trial solves for all of them.
  double n_groups = 1;
  double n_solves = 1;
};

/// Null for a problem of one speed.
using AnyGroups = std::shared_ptr<const GroupLayer>;

/// The @p carrier with the groups of a @p layer, if there is one.
inline std::shared_ptr<const Discretization>
with_layer(const AnyGroups &layer, std::shared_ptr<const Discretization> carrier)
{
  return layer ? layer->on(std::move(carrier)) : carrier;
}

/// The errors of the cells by @p errors_of, summed over the groups of a @p layer if there is one.
std::vector<double>
errors_over_groups(const AnyGroups &layer, const MeshEvidence &evidence,
                   const std::function<std::vector<double>(const MeshEvidence &)> &errors_of);

/// The tolerance of the iterations in a search for this @p tolerance. Their error is to stay well
/// below the differences between resolutions.
double solver_tolerance_for(double tolerance, double given);

/// The resolutions of one problem, as the error check needs them.
class ResolutionFamily {
public:
  virtual ~ResolutionFamily() = default;

  /// Solves for the mean.
  virtual Trial solve(const Resolution &resolution) const = 0;
  /// The time that solve() takes on one core. It comes from a model and not from a clock, so that
  /// no choice depends on the machine.
  virtual double seconds(const Resolution &resolution) const = 0;

  /// Chooses the comparisons for a run on this @p schedule, which samples @p n_paths paths.
  virtual CheckPlan plan_check(const Schedule &schedule, double n_paths) const = 0;
  /// Chooses as many paths and steps as take @p budget seconds. The errors that the plans measure
  /// add up. There is no plan if the budget allows none.
  virtual std::vector<VariancePlan> plan_variance_check(const Resolution &resolution,
                                                        double budget) const = 0;

  /// An estimate of the error that @p reference has too, when @p trial is @p difference from it.
  virtual double hidden_error(const Trial & /*trial*/, const Trial & /*reference*/,
                              double /*difference*/) const
  {
    return 0;
  }
  /// Whether a negative density is a sign of too coarse a mesh, and should draw a warning.
  virtual bool expects_positive_density() const { return false; }
};

/// A family that can also be refined to a tolerance.
///
/// Its velocities have one or more *counts* that can be raised apart, such as the polar cosines and
/// the azimuths. Each has an error of its own.
class RefinableFamily : public ResolutionFamily {
public:
  /// The equation as the user discretized it, on one rank.
  virtual const Equation &given_equation() const = 0;
  /// The mesh, the degree and the velocities that a search for this @p tolerance begins with.
  virtual Resolution first_resolution(double tolerance) const = 0;
  /// The longest step whose error a comparison with half its length can show.
  virtual double longest_comparable_step() const = 0;

  virtual std::size_t n_cells(const Resolution &resolution) const = 0;
  virtual std::size_t n_velocities(const Resolution &resolution) const = 0;
  virtual double n_unknowns(const Resolution &resolution) const = 0;
  /// Whether one solve is within the limits of time and memory.
  virtual bool is_within_limits(const Resolution &resolution) const = 0;
  /// How many times as long as one for a slab a search may take.
  virtual double patience() const { return 1; }
  /// Whether the mesh should wait for the velocities, since it would otherwise follow their errors.
  virtual bool settles_velocities_first() const { return false; }

  virtual std::vector<unsigned> velocity_counts(const Resolution &resolution) const = 0;
  /// Sets count @p k to the least valid number from @p count on, but not past its limit.
  virtual Resolution with_velocity_count(Resolution resolution, std::size_t k,
                                         double count) const = 0;
  /// The comparison with more of count @p k. At its limit, that may be with as many.
  virtual Comparison compare_velocities(const Resolution &resolution, std::size_t k) const = 0;

  virtual Comparison compare_meshes(const Resolution &resolution) const = 0;
  /// If the error of a @p trial falls erratically, its better mesh may agree with it by chance.
  /// This is then a second comparison, with a coarser resolution, whose error is the least that is
  /// believed.
  virtual std::optional<Comparison> second_opinion(const Resolution & /*resolution*/,
                                                   const Trial & /*trial*/) const
  {
    return std::nullopt;
  }
  /// Refines where the @p evidence shows that the error is made.
  virtual Resolution with_finer_mesh(Resolution resolution, const MeshEvidence &evidence) const = 0;
  /// Refines the largest cells, which is what the variance needs.
  virtual Resolution with_largest_cells_split(Resolution resolution) const = 0;
};

} // namespace MicroMacro::internal
