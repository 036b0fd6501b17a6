#include "slab/errors/slab_family.h"

#include "accuracy/variance_error.h"
#include "base/limits.h"
#include "noise/substitutes.h"
#include "problem/parameters.h"
#include "slab/stability.h"
#include "time/path.h"

#include <algorithm>
#include <set>

namespace MicroMacro::internal {

namespace {

double count_lengths(const SlabResolution &resolution)
{
  // follow_mean() keeps the last few.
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

SlabResolution SlabResolution::of(const Slab &slab, const Schedule &schedule)
{
  const Problem &problem = slab.problem();
  return {slab.assembly.grid().vertices, problem.degree,
          problem.velocity.quadrature,   static_cast<unsigned>(slab.equation.velocities.size()),
          problem.time.scheme,           problem.time.order,
          problem.model.epsilon,         schedule};
}

Problem SlabResolution::applied_to(Problem problem) const
{
  problem.degree = degree;
  problem.velocity.quadrature = quadrature;
  problem.velocity.points = points;
  problem.time.scheme = scheme;
  problem.time.order = order;
  problem.model.epsilon = epsilon;
  return problem;
}

SlabFamily::SlabFamily(const Problem &problem, const Span &span, double detail,
                       const Interrupt &interrupt)
    : problem(problem), features(problem, span, {0, end_time(problem)}),
      mesher(problem, features, detail), interrupt(interrupt)
{
  const auto is_closed = [](const BoundaryEnd &end) {
    return end.kind == BoundaryKind::periodic || end.kind == BoundaryKind::reflecting;
  };
  const double epsilon = problem.model.epsilon;
  if (!is_closed(problem.boundary.left) || !is_closed(problem.boundary.right) || epsilon == 0 ||
      problem.time.steady)
    return;
  const QuadratureRule rule = features.scattering[axis_x].rule_over(span, gauss_rule(8));
  double sigma = 0;
  for (std::size_t q = 0; q < rule.size(); ++q)
    sigma += rule.weights[q] / span.width() * problem.model.scattering(rule.points[q]);
  if (const auto times = ordered_times(problem.time.output_times);
      times.size() > 1 && sigma * times.back() < 25 * epsilon * epsilon)
    longest_for_waves = std::max(epsilon * span.width() / 4, times.back() / 4096);
}

std::shared_ptr<Slab> SlabFamily::discretize(const SlabResolution &resolution,
                                             const NoisePointer &noise) const
{
  Problem changed = resolution.applied_to(problem);
  changed.solver = {};
  changed.noise.model = noise;
  return std::make_shared<Slab>(resolution.vertices, changed, &features);
}

Trial SlabFamily::solve(const SlabResolution &resolution) const
{
  const auto slab = discretize(resolution, with_one_mode(problem.noise.model));
  return {slab, resolution.schedule, mean_fields(*slab, resolution.schedule, interrupt)};
}

double SlabFamily::solve_seconds(const SlabResolution &resolution) const
{
  const double face = resolution.points + 1;
  const double interior = resolution.degree * face;
  const double steps = total_steps(resolution.schedule);
  if (resolution.scheme != Scheme::implicit)
    return steps * (3e-7 + 8e-10 * resolution.n_cells() * face * (1 + face / 32));
  const double stages = problem.time.steady ? 1
                                            : (steps + resolution.schedule.size() / 2.) *
                                                  (resolution.order == 4 ? 5 : 2);
  return stages * resolution.n_cells() *
         ((bytes(resolution) > 2e7 ? 2.5e-10 : 1.5e-10) *
              (interior * (interior + face) + 2 * face * face) +
          4e-9 * interior + 2e-7);
}

double SlabFamily::seconds(const SlabResolution &resolution) const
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
  return 1e-3 + solve_seconds(resolution) +
         resolution.n_cells() *
             (5e-6 + count_lengths(resolution) * per_cell + 1e-8 * outputs * interior +
              (loads_vary ? total_steps(resolution.schedule) * resolution.order * interior *
                                (problem.model.source.depends_on_velocity() ? 4e-8 : 8e-9)
                          : 0));
}

double SlabFamily::batch_seconds(const SlabResolution &resolution, std::size_t n_modes) const
{
  const double sites = 2. * resolution.n_cells() * resolution.degree;
  return 1.5 * solve_seconds(resolution) +
         total_steps(resolution.schedule) *
             (1.5e-8 * n_modes + sites * (4e-9 + 1.5e-10 * std::min<double>(n_modes, 200)));
}

double SlabFamily::bytes(const SlabResolution &resolution)
{
  const double face = resolution.points + 1;
  const double interior = resolution.degree * face;
  return 8 * resolution.n_cells() * (interior * (interior + face + 12) + 3 * face * face);
}

unsigned SlabFamily::n_velocity_panels() const
{
  auto ends = features.in_v().panel_ends(coarse_detail);
  for (double &end : ends)
    end = std::abs(end);
  ends.push_back(0);
  return static_cast<unsigned>(distinct_places(ends).size());
}

VelocityRule SlabFamily::best_rule(VelocityRule quadrature) const
{
  if (quadrature == VelocityRule::telegraph)
    return quadrature;
  const bool is_smooth = !mesher.has_layers() && features.in_v().panel_ends(coarse_detail).empty();
  return is_smooth                  ? VelocityRule::gauss
         : n_velocity_panels() > 64 ? VelocityRule::double_gauss
                                    : VelocityRule::composite;
}

SlabResolution SlabFamily::with_better_velocities(SlabResolution resolution) const
{
  const VelocityRule rule = best_rule(resolution.quadrature);
  // A composite rule spends a third of its points on slow particles.
  const bool becomes_composite = rule == VelocityRule::composite && resolution.quadrature != rule;
  const double points = becomes_composite
                            ? 2 * resolution.points + 6 * n_velocity_panels() - 6
                            : (resolution.points < 48 ? 1.5 : 1.33) * resolution.points;
  resolution.points = std::clamp<unsigned>(2 * std::ceil(points / 2), 12, limits::velocities);
  resolution.quadrature = rule;
  return resolution;
}

ErrorParts SlabFamily::variance_errors(const SlabResolution &resolution, double budget) const
{
  const bool is_implicit = resolution.scheme == Scheme::implicit;
  std::array<SlabResolution, n_sources> better = {resolution, with_better_velocities(resolution),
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
  // How many steps each takes for one of ours. The bound of smm is not sharp.
  std::array<unsigned, n_sources> factors = {is_implicit ? 1U : 2U, 1, 2};
  double fixed_cost = seconds(resolution) - solve_seconds(resolution);
  double batch_cost = batch_seconds(resolution, slab->noise().n_modes());
  for (std::size_t source = 0; source < n_sources; ++source) {
    if (!slabs[source])
      continue;
    while (factors[source] * (resolution.scheme == Scheme::smm ? 1.1 : 1.01) *
               proven_step(slabs[source]->equation) <
           proven_step(slab->equation))
      factors[source] *= 2;
    fixed_cost += seconds(better[source]) - solve_seconds(better[source]);
    batch_cost += factors[source] * batch_seconds(better[source], slab->noise().n_modes());
  }

  const double batches = std::max(budget - fixed_cost, budget / 4) / batch_cost;
  const Schedule schedule =
      batches >= 2 ? resolution.schedule
                   : first_steps(resolution.schedule,
                                 std::max(4., batches / 2 * total_steps(resolution.schedule)));
  const auto n_batches = static_cast<unsigned>(std::clamp(batches, 2., budget > 1 ? 8. : 4.));
  const unsigned draws = *std::max_element(factors.begin(), factors.end());
  const Response response = linear_response(slab, schedule, draws, n_batches, interrupt);
  ErrorParts errors = {0, 0, error_of_factor_law(*slab, resolution.schedule)};
  // What one refinement changes, over the error that it starts from.
  const ErrorParts shares = {resolution.degree == 1 ? 0.5 : 0.7, 0.7, 0.6};
  for (std::size_t source = 0; source < n_sources; ++source)
    if (slabs[source])
      errors[source] +=
          variance_difference(
              response, linear_response(slabs[source], with_more_steps(schedule, factors[source]),
                                        draws / factors[source], n_batches, interrupt)) /
          shares[source];
  return errors;
}

} // namespace MicroMacro::internal
