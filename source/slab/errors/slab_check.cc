// Halving the cells would confirm a wrong answer wherever a foil or a layer is thinner than both
// meshes. So the better mesh has an end on every jump, and is graded into every layer.

#include "slab/errors/slab_check.h"

#include "base/limits.h"
#include "slab/errors/grazing_error.h"
#include "slab/errors/slab_family.h"
#include "slab/growth.h"
#include "time/graded_steps.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

class SlabCheck {
public:
  SlabCheck(const Trial &run, double n_batches, const Interrupt &interrupt)
      : run(run), slab(dynamic_cast<const Slab &>(*run.discretization)),
        family(slab.problem(),
               {slab.assembly.grid().vertices.front(), slab.assembly.grid().vertices.back()}, 1e-6,
               interrupt),
        own(SlabResolution::of(slab, run.schedule))
  {
    // Each of the three sources and the variance gets a share. A long ensemble is given a small
    // part of its time.
    const double sampling = n_batches * family.batch_seconds(own, slab.noise().n_modes());
    share = std::max({0.4, family.seconds(own) / 4, sampling / 100});
  }

  ErrorReport report()
  {
    ErrorReport report;
    report.remedy = ", or set Accuracy/Tolerance";
    report.advice_on_mesh =
        own.scheme != Scheme::implicit ? ", use Time/Scheme = implicit with a higher Mesh/Degree"
        : family.mesher.has_layers()
            ? " or Mesh/Degree, use Mesh/Grading for the layers at walls and jumps"
            : " or Mesh/Degree";
    if (run.schedule.empty())
      report.set_mean({});
    else if (own.scheme == Scheme::implicit)
      check_implicit(report);
    else
      check_paper_scheme(report);
    if (!run.schedule.empty() && !slab.noise().is_zero() && !slab.problem().time.steady)
      report.set_variance(family.variance_errors(own, share));
    return report;
  }

private:
  bool is_affordable(const SlabResolution &resolution) const
  {
    return family.seconds(resolution) <= share &&
           SlabFamily::bytes(resolution) < std::max(3e8, SlabFamily::bytes(own));
  }

  /// Steps of fourth order to some of the output times.
  GradedSteps few_steps(double first_count) const
  {
    const auto times = ordered_times(slab.problem().time.output_times);
    std::vector<double> some = {times.back()};
    for (std::size_t k = 1; k < times.size(); k += 1 + times.size() / 12)
      some.push_back(times[k]);
    const double noise_rate = slab.noise().largest_variance();
    return {some, family.stops(),
            std::min({family.wave_bound(), 1 / noise_rate, 5 * growth_bound(slab.equation)}), false,
            first_count};
  }

  SlabResolution with_better_mesh(const SlabResolution &resolution, std::size_t stride) const
  {
    SlabResolution better = resolution;
    better.epsilon = resolution.epsilon == slab.problem().model.epsilon ? family.mesher.epsilon()
                                                                        : resolution.epsilon;
    const bool halves = stride == 1 && resolution.degree >= 3;
    better.degree =
        halves ? resolution.degree : std::min<unsigned>(resolution.degree + 2, limits::degree);
    better.vertices = family.mesher.graded(thinned(resolution.vertices, stride), 1. / 64);
    if (halves)
      better.vertices = family.mesher.split(better.vertices, std::vector(better.n_cells(), true));
    return better;
  }

  /// The finest that is affordable. Where all are fine, a higher degree on fewer cells is better
  /// still.
  SlabResolution affordable_better_mesh(const SlabResolution &resolution) const
  {
    SlabResolution better = with_better_mesh(resolution, 1);
    for (std::size_t stride = 2; !is_affordable(better) && resolution.n_cells() / stride >= 16;
         stride *= 2) {
      const SlabResolution coarser = with_better_mesh(resolution, stride);
      if (stride > 2 && coarser.n_cells() > 0.8 * better.n_cells())
        break;
      better = coarser;
    }
    // The cells are those of the data, which are many.
    if (!is_affordable(better) && better.n_cells() >= resolution.n_cells())
      better.degree = std::min(better.degree, resolution.degree + 1);
    return better;
  }

  static double error_beside(const Trial &trial, const Trial &with_more_velocities)
  {
    const double gap = mean_difference(trial, with_more_velocities);
    return gap + std::max(0.2 * gap, grazing_error(trial, with_more_velocities, gap));
  }

  double error_in_velocities(const SlabResolution &resolution, const Trial &trial) const
  {
    if (resolution.quadrature == VelocityRule::telegraph)
      return 0;
    SlabResolution better = family.with_better_velocities(resolution);
    const bool can_grow = better.points > resolution.points;
    if (can_grow && is_affordable(better))
      return error_beside(trial, family.solve(better));

    // This error hardly depends on the mesh.
    SlabResolution coarse = resolution;
    for (std::size_t stride = 4; !is_affordable(better) && resolution.n_cells() / stride >= 16;
         stride *= 2)
      better.vertices = coarse.vertices = thinned(resolution.vertices, stride);
    if (!can_grow || (!is_affordable(better) && resolution.points >= 32))
      better.points = std::max(2 * (resolution.points / 3), 6 * family.n_velocity_panels());
    const Trial same = coarse.n_cells() == resolution.n_cells() ? trial : family.solve(coarse);
    return better.points > resolution.points ? error_beside(same, family.solve(better))
                                             : 1.2 * mean_difference(same, family.solve(better));
  }

  double error_in_steps() const
  {
    if (slab.problem().time.steady)
      return 0;
    SlabResolution other = own;
    double factor = 2;
    const auto refined = [&](double by) {
      other.schedule = with_more_steps(with_stops(run.schedule, family.stops()), by);
      return is_affordable(other);
    };
    while (longest_step(run.schedule) > factor * family.wave_bound() && refined(2 * factor))
      factor *= 2;
    if (refined(factor) || total_steps(run.schedule) < 8 * run.schedule.size())
      return mean_difference(run, family.solve(other)) / (1 - 1 / (factor * factor));
    other.schedule = with_more_steps(run.schedule, 0.25);
    return mean_difference(family.solve(other), run) / (own.order == 4 ? 63 : 15);
  }

  void check_implicit(ErrorReport &report) const
  {
    // The other two errors hardly depend on the steps.
    SlabResolution base = own;
    const auto is_expensive = [&] {
      return !is_affordable(with_better_mesh(base, 1)) ||
             !is_affordable(family.with_better_velocities(base));
    };
    for (double count = 64; count >= 4 && !slab.problem().time.steady && is_expensive();
         count /= 2) {
      SlabResolution cheaper = own;
      cheaper.order = 4;
      cheaper.schedule = few_steps(count).schedule();
      if (family.seconds(cheaper) < family.seconds(own) / 2)
        base = cheaper;
    }
    // Without the half steps at both ends, each takes one factorization.
    SlabResolution unsplit = base;
    for (Segment &segment : unsplit.schedule)
      segment.is_split = 0;
    const auto cost = [&](const SlabResolution &one) {
      return family.seconds(with_better_mesh(one, 1)) +
             family.seconds(family.with_better_velocities(one));
    };
    const bool saves = cost(unsplit) + family.seconds(unsplit) < cost(base);
    const bool is_own = !saves && base.order == own.order &&
                        total_steps(base.schedule) == total_steps(own.schedule);
    base = saves ? unsplit : base;
    const Trial trial = is_own ? run : family.solve(base);
    report.set_mean({1.15 * mean_difference(trial, family.solve(affordable_better_mesh(base))),
                     error_in_velocities(base, trial), error_in_steps()});
  }

  /// These schemes are compared with the implicit one, which resolves what they cannot.
  void check_paper_scheme(ErrorReport &report) const
  {
    SlabResolution reference = own;
    reference.scheme = Scheme::implicit;
    reference.order = 4;
    reference.degree = 2;
    reference.epsilon = own.scheme == Scheme::crank_nicolson ? 0 : own.epsilon;
    GradedSteps steps = few_steps(4);
    reference.schedule = steps.schedule();
    reference.vertices = thinned(own.vertices, std::clamp<std::size_t>(own.n_cells() / 16, 1, 4));
    reference = affordable_better_mesh(reference);
    Trial coarse = family.solve(reference);
    const double in_velocities =
        reference.epsilon == 0 && own.points > 4 ? 0 : error_in_velocities(reference, coarse);

    Trial fine;
    for (double spent = 0; fine.means.empty() || spent < share; coarse = fine) {
      steps.halve_all();
      reference.schedule = steps.schedule();
      fine = family.solve(reference);
      spent += 2 * family.seconds(reference);
      if (mean_difference(coarse, fine) < 0.5 * mean_difference(run, fine) + 1e-13)
        break;
    }

    // The errors of mesh and steps often have opposite signs, so the total is not their sum.
    const double together = mean_difference(run, fine);
    SlabResolution halves = own;
    halves.schedule = with_more_steps(run.schedule, 2);
    if (family.seconds(halves) <= 2 * share) {
      const Trial without_steps = extrapolated(run, family.solve(halves));
      report.set_mean({mean_difference(without_steps, fine), in_velocities,
                       mean_difference(run, without_steps)});
    } else {
      report.set_mean({together, in_velocities, NAN});
    }
    report.errors.total = together + in_velocities;
  }

  const Trial &run;
  const Slab &slab;
  const SlabFamily family;
  const SlabResolution own;
  /// In seconds.
  double share = 0;
};

} // namespace

ErrorReport check_slab(const Trial &run, double n_batches, const Interrupt &interrupt)
{
  return SlabCheck(run, n_batches, interrupt).report();
}

} // namespace MicroMacro::internal
