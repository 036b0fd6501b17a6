// Halving the cells would confirm a wrong answer wherever a foil or a boundary layer is thinner
// than both meshes. So the better mesh has a vertex on every jump, and is graded into every layer.
#include "slab/errors/slab_check.h"

#include "base/limits.h"
#include "slab/growth.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// The error of a run over its difference from a better resolution. They are above 1 since that has
/// an error too. With them the estimates of doc/verification.md lie around the true errors.
constexpr double factor_on_better_mesh = 1.15;
constexpr double factor_on_other_velocities = 1.2;

/// Each source of error may take this long, or a quarter of the mean's time, or a hundredth of the
/// ensemble's.
constexpr double least_slab_seconds = 0.4;
/// The memory that a comparison's factors may take, unless those of the run take more.
constexpr double affordable_bytes = 3e8;
/// A mesh is not thinned below this many cells.
constexpr std::size_t fewest_cells = 16;
/// The better mesh is graded down to this share of the thinnest boundary layer.
constexpr double finest_share_of_layer = 1. / 64;

class SlabCheckPlanner {
public:
  SlabCheckPlanner(const SlabFamily &family, const Schedule &schedule, double n_paths)
      : family(family), slab(family.given), own(family.given_resolution(schedule)),
        budget(
            std::max({least_slab_seconds, family.seconds(own) / 4,
                      n_paths / n_lanes * family.batch_seconds(own, slab.noise().n_modes()) / 100}))
  {
  }

  CheckPlan plan() const
  {
    CheckPlan plan;
    plan.own = own;
    plan.seconds_per_source = budget;
    plan.remedy = ", or set Accuracy/Tolerance";
    plan.advice_on_mesh =
        own.scheme != Scheme::implicit ? ", use Time/Scheme = implicit with a higher Mesh/Degree"
        : family.mesher.has_layers()
            ? " or Mesh/Degree, use Mesh/Grading for the layers at walls and jumps"
            : " or Mesh/Degree";
    if (own.scheme != Scheme::implicit) {
      plan.reference_scheme = reference_scheme();
      return plan;
    }
    const Resolution base = with_affordable_steps();
    plan.comparisons = {Comparison{base, affordable_better_mesh(base), factor_on_better_mesh},
                        compare_velocities(base), compare_steps()};
    return plan;
  }

private:
  std::size_t n_cells(const Resolution &resolution) const { return family.n_cells(resolution); }

  bool is_affordable(const Resolution &resolution) const
  {
    return family.seconds(resolution) <= budget &&
           family.bytes(resolution) < std::max(affordable_bytes, family.bytes(own));
  }

  /// Long steps, for the method of order 4, to about a dozen of the output times.
  GradedSteps few_steps(double first_count) const
  {
    const auto times = ordered_times(slab.problem().time.output_times);
    std::vector<double> some = {times.back()};
    for (std::size_t k = 1; k < times.size(); k += 1 + times.size() / 12)
      some.push_back(times[k]);
    // In one step, neither the noise nor the medium may multiply the mean by more than about e.
    const double longest =
        std::min({family.longest_comparable_step(), 1 / slab.noise().largest_variance(),
                  5 * growth_bound(slab.equation)});
    return {some, family.stops(), longest, false, first_count};
  }

  /// Keeps every @p stride-th vertex, grades the mesh, and raises the degree by two. A high degree
  /// on all vertices has its cells halved instead.
  Resolution with_better_mesh(const Resolution &resolution, std::size_t stride) const
  {
    Resolution better = resolution;
    better.epsilon = resolution.epsilon == slab.problem().model.epsilon ? family.mesher.epsilon()
                                                                        : resolution.epsilon;
    const bool halves = stride == 1 && resolution.degree >= 3;
    better.degree =
        halves ? resolution.degree : std::min<unsigned>(resolution.degree + 2, limits::degree);
    better.vertices =
        family.mesher.graded(thinned(resolution.vertices, stride), finest_share_of_layer);
    return halves ? family.with_cells_split(better, std::vector(n_cells(better), true)) : better;
  }

  /// The finest better mesh that is affordable. On a fine mesh, a higher degree is better even with
  /// fewer cells.
  Resolution affordable_better_mesh(const Resolution &resolution) const
  {
    Resolution better = with_better_mesh(resolution, 1);
    for (std::size_t stride = 2;
         !is_affordable(better) && n_cells(resolution) / stride >= fewest_cells; stride *= 2) {
      const Resolution coarser = with_better_mesh(resolution, stride);
      // Thinning stops once it removes less than a fifth, because the data need the other cells.
      if (stride > 2 && n_cells(coarser) > 0.8 * n_cells(better))
        break;
      better = coarser;
    }
    if (!is_affordable(better) && n_cells(better) >= n_cells(resolution))
      better.degree = std::min(better.degree, resolution.degree + 1);
    return better;
  }

  std::optional<Comparison> compare_velocities(const Resolution &resolution) const
  {
    if (resolution.quadrature == VelocityRule::telegraph)
      return std::nullopt;
    Resolution other = family.with_better_velocities(resolution);
    const bool can_grow = other.points > resolution.points;
    // This error hardly depends on the mesh, so both may be thinned.
    Resolution coarse = resolution;
    for (std::size_t stride = 4;
         !is_affordable(other) && n_cells(resolution) / stride >= fewest_cells; stride *= 2)
      other.vertices = coarse.vertices = thinned(resolution.vertices, stride);
    // If many velocities cannot be raised, they are compared with two thirds as many.
    if (!can_grow || (!is_affordable(other) && resolution.points >= 32))
      other.points = std::max(2 * (resolution.points / 3), 6 * family.n_velocity_panels());
    return Comparison{coarse, other, factor_on_other_velocities, other.points > resolution.points};
  }

  /// Compares with shorter steps if that is affordable, and otherwise with a quarter as many.
  std::optional<Comparison> compare_steps() const
  {
    if (slab.problem().time.steady)
      return std::nullopt;
    Resolution other = own;
    const auto affords_refining = [&](double ratio) {
      other.schedule = with_more_steps(with_stops(own.schedule, family.stops()), ratio);
      return is_affordable(other);
    };
    double ratio = 2;
    while (longest_step(own.schedule) > ratio * family.longest_comparable_step() &&
           affords_refining(2 * ratio))
      ratio *= 2;
    if (affords_refining(ratio) || total_steps(own.schedule) < 8 * own.schedule.size())
      return Comparison{own, other, 1 / (1 - 1 / (ratio * ratio))};
    // Four times the step has 4² times the error. Order 4 is credited with 4³ only, since such long
    // steps may not have reached their order.
    other.schedule = with_more_steps(own.schedule, 0.25);
    return Comparison{other, own, 1. / (own.order == 4 ? 63 : 15)};
  }

  /// The resolution on which the errors of the mesh and the velocities are measured. They hardly
  /// depend on the steps, so those are replaced by cheaper ones if the run's own are too expensive.
  Resolution with_affordable_steps() const
  {
    Resolution base = own;
    const auto is_expensive = [&] {
      return !is_affordable(with_better_mesh(base, 1)) ||
             !is_affordable(family.with_better_velocities(base));
    };
    for (double count = 64;
         count >= 4 && !slab.problem().time.steady && !family.groups && is_expensive();
         count /= 2) {
      Resolution cheaper = own;
      cheaper.order = 4;
      cheaper.schedule = few_steps(count).schedule();
      if (family.seconds(cheaper) < family.seconds(own) / 2)
        base = cheaper;
    }
    // Without the half steps at its ends, a segment needs one factorization and not two.
    Resolution unsplit = base;
    for (Segment &segment : unsplit.schedule)
      segment.is_split = 0;
    const auto cost = [&](const Resolution &one) {
      return family.seconds(with_better_mesh(one, 1)) +
             family.seconds(family.with_better_velocities(one));
    };
    return cost(unsplit) + family.seconds(unsplit) < cost(base) ? unsplit : base;
  }

  /// The paper's schemes are compared with `implicit` at a higher degree and order.
  ReferenceScheme reference_scheme() const
  {
    const GradedSteps steps = few_steps(4);
    Resolution reference = own;
    reference.scheme = Scheme::implicit;
    reference.order = 4;
    reference.degree = 2;
    reference.epsilon = own.scheme == Scheme::crank_nicolson ? 0 : own.epsilon;
    reference.schedule = steps.schedule();
    reference.vertices =
        thinned(own.vertices, std::clamp<std::size_t>(n_cells(own) / fewest_cells, 1, 4));
    reference = affordable_better_mesh(reference);
    // The diffusion limit needs only Π(v²), which any rule of more than four velocities has right.
    const bool velocities_are_exact = reference.epsilon == 0 && own.points > 4;
    return {reference, steps, velocities_are_exact ? std::nullopt : compare_velocities(reference)};
  }

  const SlabFamily &family;
  const Slab &slab;
  const Resolution own;
  /// The seconds that each source of error may take.
  const double budget;
};

} // namespace

CheckPlan plan_slab_check(const SlabFamily &family, const Schedule &schedule, double n_paths)
{
  return SlabCheckPlanner(family, schedule, n_paths).plan();
}

} // namespace MicroMacro::internal
