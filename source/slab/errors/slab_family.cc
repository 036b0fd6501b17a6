#include "slab/errors/slab_family.h"

#include "accuracy/lengths.h"
#include "accuracy/variance_error.h"
#include "base/limits.h"
#include "noise/substitutes.h"
#include "problem/parameters.h"
#include "slab/errors/cell_errors.h"
#include "slab/errors/grazing_error.h"
#include "slab/errors/slab_check.h"
#include "slab/stability.h"
#include "time/path.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace MicroMacro::internal {

namespace {

/// An error over its difference from the next better resolution, which has an error too.
constexpr double factor_on_better = 1.3;

/// The number of factorizations that following the mean takes.
double count_lengths(const Resolution &resolution)
{
  // This imitates the cache of follow_mean(), which keeps the last few lengths.
  std::set<float> kept;
  double count = 0;
  for (const Segment &segment : resolution.schedule) {
    if (kept.size() > 3)
      kept.clear();
    const bool has_half = segment.is_split != 0 && resolution.scheme == Scheme::implicit;
    for (const double length : {segment.step() / (has_half ? 2 : 1),
                                segment.step() / (has_half && segment.n_steps == 1 ? 2 : 1)})
      count += kept.insert(static_cast<float>(std::log(length))).second ? 1 : 0;
  }
  return count;
}

} // namespace

SlabFamily::SlabFamily(const Slab &given, AnyGroups groups, double detail,
                       const Interrupt &interrupt)
    : given(given), groups(std::move(groups)), problem(given.problem()),
      features(problem, given.equation.grid.span(), {0, end_time(problem)}),
      mesher(problem, features, detail), interrupt(interrupt)
{
  const Span span = given.equation.grid.span();
  const auto is_closed = [](const BoundaryEnd &end) {
    return end.kind == BoundaryKind::periodic || end.kind == BoundaryKind::reflecting;
  };
  if (!is_closed(problem.boundary.left) || !is_closed(problem.boundary.right))
    return;
  const QuadratureRule rule = features.scattering[axis_x].rule_over(span, gauss_rule(8));
  double sigma = 0;
  for (std::size_t q = 0; q < rule.size(); ++q)
    sigma += rule.weights[q] / span.width() * problem.model.scattering(rule.points[q]);
  longest_for_waves = longest_step_for_waves(problem, sigma, span.width());
}

Resolution SlabFamily::given_resolution(const Schedule &schedule) const
{
  Resolution resolution = Resolution::of(problem, schedule);
  resolution.vertices = given.equation.grid.vertices;
  resolution.points = static_cast<unsigned>(given.equation.velocities.size());
  return resolution;
}

std::shared_ptr<Slab> SlabFamily::discretize(const Resolution &resolution,
                                             const NoisePointer &noise) const
{
  Problem changed = resolution.applied_to(problem);
  changed.solver = {CollisionSolver::factored, "", resolution.solver_tolerance};
  changed.noise.model = noise;
  return std::make_shared<Slab>(resolution.vertices, changed, &features);
}

Trial SlabFamily::solve(const Resolution &resolution) const
{
  const auto slab = with_layer(groups, discretize(resolution, with_one_mode(problem.noise.model)));
  return {slab, resolution.schedule, mean_fields(*slab, resolution.schedule, interrupt)};
}

// The cost model. `face` and `interior` are the sizes of the blocks of algebra/chain.h. Each number
// is the time, in seconds on one core, of the operation that it multiplies.

/// The time of the steps alone. A product is slower if the factors do not fit in the cache.
double SlabFamily::stepping_seconds(const Resolution &resolution) const
{
  const double face = resolution.points + 1;
  const double interior = resolution.degree * face;
  const double steps = total_steps(resolution.schedule);
  if (resolution.scheme != Scheme::implicit)
    return steps * (3e-7 + 8e-10 * n_cells(resolution) * face * (1 + face / 32));
  const double stages = problem.time.steady ? 1
                                            : (steps + resolution.schedule.size() / 2.) *
                                                  (resolution.order == 4 ? 5 : 2);
  const double per_solve =
      n_cells(resolution) * ((bytes(resolution) > 2e7 ? 2.5e-10 : 1.5e-10) *
                                 (interior * (interior + face) + 2 * face * face) +
                             4e-9 * interior + 2e-7);
  if (!groups)
    return stages * per_solve;
  // Each round adds the transfers and the passes of its diffusion to the solve of a group.
  const double n_rounds = problem.time.steady ? 15 : 6;
  const double per_node = 2e-7 + 2e-9 * n_groups();
  return stages * groups->n_solves * n_groups() * n_rounds *
         (per_solve + 2e-5 + n_cells(resolution) * resolution.degree * per_node);
}

/// Adds the time of the set-up, the factorizations, the outputs and the loads to that of the steps.
double SlabFamily::seconds(const Resolution &resolution) const
{
  const double face = resolution.points + 1;
  const double interior = resolution.degree * face;
  const double outputs =
      std::count_if(resolution.schedule.begin(), resolution.schedule.end(),
                    [](const Segment &segment) { return segment.ends_at_output != 0; });
  const double per_cell = resolution.scheme != Scheme::implicit
                              ? 1e-6
                              : 2e-5 + 6e-11 * interior * interior * (interior + 2 * face) +
                                    1e-8 * std::pow(interior + face, 2) +
                                    5e-10 * std::pow(std::min(face, 40.), 3);
  const bool loads_vary =
      problem.model.source.depends_on_time() || !features.timed.features().cuts.empty();
  return 1e-3 * n_groups() + stepping_seconds(resolution) +
         (groups ? groups->n_solves : 1) * n_groups() * n_cells(resolution) *
             (5e-6 + count_lengths(resolution) * per_cell + 1e-8 * outputs * interior +
              (loads_vary ? total_steps(resolution.schedule) * resolution.order * interior *
                                (problem.model.source.depends_on_velocity() ? 4e-8 : 8e-9)
                          : 0));
}

double SlabFamily::batch_seconds(const Resolution &resolution, std::size_t n_modes) const
{
  const double sites = 2. * n_cells(resolution) * resolution.degree;
  // Groups take their paths one at a time.
  return (groups ? n_lanes : 1.5) * stepping_seconds(resolution) +
         total_steps(resolution.schedule) *
             (1.5e-8 * n_modes + sites * (4e-9 + 1.5e-10 * std::min<double>(n_modes, 200)));
}

double SlabFamily::bytes(const Resolution &resolution) const
{
  const double face = resolution.points + 1;
  const double interior = resolution.degree * face;
  return 8 * n_groups() * n_cells(resolution) *
         (interior * (interior + face + 12) + 3 * face * face);
}

unsigned SlabFamily::n_velocity_panels() const
{
  auto ends = features.in_v().panel_ends(coarse_detail);
  for (double &end : ends)
    end = std::abs(end);
  ends.push_back(0);
  return static_cast<unsigned>(distinct_places(ends).size());
}

/// The rule that converges fastest, for a problem that was given @p quadrature.
VelocityRule SlabFamily::best_rule(VelocityRule quadrature) const
{
  if (quadrature == VelocityRule::telegraph)
    return quadrature;
  const bool is_smooth = !mesher.has_layers() && features.in_v().panel_ends(coarse_detail).empty();
  return is_smooth                  ? VelocityRule::gauss
         : n_velocity_panels() > 64 ? VelocityRule::double_gauss
                                    : VelocityRule::composite;
}

Resolution SlabFamily::with_better_velocities(Resolution resolution) const
{
  const VelocityRule rule = best_rule(resolution.quadrature);
  // A composite rule spends a third of its points on slow particles.
  const bool becomes_composite = rule == VelocityRule::composite && resolution.quadrature != rule;
  // Otherwise the points grow by a half, or by a third once they are many and dear.
  const double points = becomes_composite
                            ? 2 * resolution.points + 6 * n_velocity_panels() - 6
                            : (resolution.points < 48 ? 1.5 : 1.33) * resolution.points;
  resolution.points = std::clamp<unsigned>(2 * std::ceil(points / 2), 12, limits::velocities);
  resolution.quadrature = rule;
  return resolution;
}

double SlabFamily::n_unknowns(const Resolution &resolution) const
{
  return static_cast<double>(n_cells(resolution) * resolution.degree) * (resolution.points + 1);
}

bool SlabFamily::is_within_limits(const Resolution &resolution) const
{
  constexpr double most_seconds = 120;
  constexpr double most_bytes = 4e9;
  return seconds(resolution) <= most_seconds && bytes(resolution) <= most_bytes &&
         n_cells(resolution) <= limits::cells;
}

/// The rule `telegraph` is a model and no approximation, so it has nothing to raise.
std::vector<unsigned> SlabFamily::velocity_counts(const Resolution &resolution) const
{
  return resolution.quadrature == VelocityRule::telegraph ? std::vector<unsigned>()
                                                          : std::vector{resolution.points};
}

Resolution SlabFamily::with_velocity_count(Resolution resolution, std::size_t /*k*/,
                                           double count) const
{
  resolution.points = std::min<unsigned>(2 * std::ceil(count / 2), limits::velocities);
  return resolution;
}

Comparison SlabFamily::compare_velocities(const Resolution &resolution, std::size_t /*k*/) const
{
  return {resolution, with_better_velocities(resolution), factor_on_better, true};
}

Comparison SlabFamily::compare_meshes(const Resolution &resolution) const
{
  return {resolution, with_cells_split(resolution, std::vector(n_cells(resolution), true)),
          factor_on_better};
}

/// Splits the cells whose errors are above an equal share of the wanted error. If that has stalled,
/// it raises the degree or splits all cells.
Resolution SlabFamily::with_finer_mesh(Resolution resolution, const MeshEvidence &evidence) const
{
  if (evidence.has_stalled && resolution.degree < 4) {
    ++resolution.degree;
    return resolution;
  }
  const auto errors = errors_over_groups(groups, evidence, slab_cell_errors);
  const double norm =
      std::sqrt(std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.));
  const double largest = *std::max_element(errors.begin(), errors.end());
  const double level = std::clamp(evidence.wanted_share * norm / std::sqrt(errors.size()),
                                  largest / 100, largest / 2);
  std::vector<bool> marked(errors.size());
  for (std::size_t cell = 0; cell < marked.size(); ++cell)
    marked[cell] = evidence.has_stalled || errors[cell] >= level;
  return with_cells_split(resolution, marked);
}

Resolution SlabFamily::with_cells_split(Resolution resolution,
                                        const std::vector<bool> &marked) const
{
  resolution.vertices = mesher.split(resolution.vertices, marked);
  return resolution;
}

Resolution SlabFamily::with_largest_cells_split(Resolution resolution) const
{
  resolution.vertices = with_largest_halved(resolution.vertices);
  return resolution;
}

/// The given mesh is cut down to about six cells and graded anew, since its unknowns may be in the
/// wrong places. The degree rises by one for every two digits that are asked for, but less where
/// the data need many cells.
Resolution SlabFamily::first_resolution(double tolerance) const
{
  Resolution first = given_resolution({});
  const double digits = -std::log10(tolerance);
  // The first cell of a boundary layer is the cube root of the tolerance, in layer thicknesses.
  first.vertices = mesher.graded(thinned(first.vertices, (n_cells(first) + 5) / 6),
                                 std::clamp(std::pow(tolerance, 0.33), 1e-3, 0.3));
  const unsigned degree = n_cells(first) > 400
                              ? 2 + (digits > 4.5)
                              : 3 + (digits > 3.5) + (digits > 5.5) + (digits > 7.5);
  first.degree = std::max(first.degree, degree);
  first.epsilon = mesher.epsilon();
  first.solver_tolerance =
      groups ? solver_tolerance_for(tolerance, first.solver_tolerance) : first.solver_tolerance;
  first.quadrature = best_rule(first.quadrature);
  // An even number of velocities from 8 to 32, and 8 more for each further panel.
  if (first.quadrature != VelocityRule::telegraph)
    first.points =
        2 * ((std::clamp(first.points, 8U, 32U) + 1) / 2) +
        (first.quadrature == VelocityRule::composite ? 8 * (n_velocity_panels() - 1) : 0);
  first.points = std::min<unsigned>(first.points, limits::velocities / 2);
  return first;
}

double SlabFamily::hidden_error(const Trial &trial, const Trial &reference, double difference) const
{
  return grazing_error(trial, reference, difference);
}

CheckPlan SlabFamily::plan_check(const Schedule &schedule, double n_paths) const
{
  return plan_slab_check(*this, schedule, n_paths);
}

std::vector<VariancePlan> SlabFamily::plan_variance_check(const Resolution &resolution,
                                                          double budget) const
{
  const bool is_implicit = resolution.scheme == Scheme::implicit;
  std::array<Resolution, n_sources> better = {resolution, with_better_velocities(resolution),
                                              resolution};
  better[from_mesh].vertices = halved(resolution.vertices);
  const bool has_velocities = resolution.quadrature != VelocityRule::telegraph &&
                              resolution.scheme != Scheme::crank_nicolson && resolution.epsilon > 0;

  const auto noise = with_fixed_modes(problem.noise.model, features.box[axis_x]);
  const auto slab = discretize(resolution, noise);
  std::array<std::shared_ptr<Slab>, n_sources> slabs = {
      discretize(better[from_mesh], noise),
      has_velocities ? discretize(better[from_velocities], noise) : nullptr,
      is_implicit ? slab : nullptr};
  // The number of steps that each takes for one of the run's: as many as its stability needs. The
  // bound of smm is not sharp, and may be passed by a tenth.
  std::array<unsigned, n_sources> factors = {is_implicit ? 1U : 2U, 1, 2};
  double fixed_cost = seconds(resolution) - stepping_seconds(resolution);
  double batch_cost = batch_seconds(resolution, slab->noise().n_modes());
  for (std::size_t source = 0; source < n_sources; ++source) {
    if (!slabs[source])
      continue;
    while (factors[source] * (resolution.scheme == Scheme::smm ? 1.1 : 1.01) *
               proven_step(slabs[source]->equation) <
           proven_step(slab->equation))
      factors[source] *= 2;
    fixed_cost += seconds(better[source]) - stepping_seconds(better[source]);
    batch_cost += factors[source] * batch_seconds(better[source], slab->noise().n_modes());
  }

  const double batches = std::max(budget - fixed_cost, budget / 4) / batch_cost;
  VariancePlan plan;
  plan.own = with_layer(groups, slab);
  // If there is no time for two whole batches, two go over the first steps.
  plan.schedule = batches >= 2
                      ? resolution.schedule
                      : first_steps(resolution.schedule,
                                    std::max(4., batches / 2 * total_steps(resolution.schedule)));
  plan.n_batches = static_cast<unsigned>(std::clamp(batches, 2., budget > 1 ? 8. : 4.));
  // The share of the error of the variance that one refinement removes. It is a half for an error
  // of first order, as that of the mesh is at degree 1, and somewhat more for the others.
  const ErrorParts removed = {resolution.degree == 1 ? 0.5 : 0.7, 0.7, 0.6};
  for (std::size_t source = 0; source < n_sources; ++source)
    if (slabs[source])
      plan.alternatives[source] = {
          [layer = groups, other = slabs[source]] { return with_layer(layer, other); },
          factors[source], 1 / removed[source]};
  return {plan};
}

} // namespace MicroMacro::internal
