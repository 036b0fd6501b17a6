// Each round compares the present discretization with one that is better in a single respect, for
// each of mesh, velocities and steps, and then refines those that limit it.

#include "slab/errors/slab_refinement.h"

#include "base/limits.h"
#include "base/text.h"
#include "slab/errors/grazing_error.h"
#include "time/graded_steps.h"
#include "time/step_choice.h"

#include <algorithm>
#include <iomanip>
#include <numeric>
#include <utility>

namespace MicroMacro::internal {

namespace {

/// The estimates are aimed at this share of the tolerance, since they have errors of their own.
constexpr double safety = 0.75;
/// In the seconds of SlabFamily's model, for one solve.
constexpr double most_seconds = 120;
constexpr double most_bytes = 4e9;

double sum_of(const ErrorParts &parts)
{
  return std::accumulate(parts.begin(), parts.end(), 0.);
}

/// For each cell of @p trial, its part of the gap to @p better. What is linear in a cell came from
/// elsewhere. An error in a thin layer weighs little in L², but its square reaches all that lies
/// behind.
std::vector<double> cell_errors(const Trial &trial, const Trial &better)
{
  const Slab &slab = dynamic_cast<const Slab &>(*trial.discretization);
  const SlabGrid &grid = slab.assembly.grid();
  const SlabGrid &fine = dynamic_cast<const Slab &>(*better.discretization).assembly.grid();
  const QuadratureRule unit = gauss_rule(grid.degree + 4);
  const auto value = [](const SlabGrid &on, const std::vector<double> &density, double x) {
    const std::size_t cell = on.cell_at(x);
    const auto shapes = on.shapes_at(cell, x);
    return std::inner_product(shapes.begin(), shapes.end(), density.begin() + cell * on.degree, 0.);
  };
  std::vector<bool> has_probe(grid.n_cells());
  for (const auto &probe : slab.problem().detectors.probes)
    for (const double side : {-1e-13, 1e-13})
      has_probe[grid.cell_at(probe[0] + side * grid.length())] = true;

  const auto gaps = mean_differences(trial, better);
  const double worst = *std::max_element(gaps.begin(), gaps.end());
  std::vector<double> errors(grid.n_cells());
  for (std::size_t k = 1; k < better.means.size(); ++k) {
    const auto &density = better.means[k].density;
    const double largest = std::max(*std::max_element(density.begin(), density.end()),
                                    -*std::min_element(density.begin(), density.end()));
    if (gaps[k - 1] < worst / 30 || !(largest > 0))
      continue;
    double size = 0;
    for (std::size_t i = 0; i < fine.nodes.size(); ++i)
      size += fine.node_masses[i] * std::pow(density[i] / largest, 2);
    for (std::size_t c = 0; c < grid.n_cells(); ++c) {
      const Span cell = grid.cell_span(c);
      std::array<double, 3> sums{};
      for (std::size_t q = 0; q < unit.size(); ++q) {
        const double x = cell.low + cell.width() * unit.points[q];
        const double gap =
            (value(grid, trial.means[k].density, x) - value(fine, density, x)) / largest;
        sums = {sums[0] + unit.weights[q] * gap * gap, sums[1] + unit.weights[q] * gap,
                sums[2] + unit.weights[q] * gap * (2 * unit.points[q] - 1)};
      }
      const double rough = std::max(0., sums[0] - sums[1] * sums[1] - 3 * sums[2] * sums[2]);
      const double local = std::sqrt(
          rough * (has_probe[c] ? std::max(cell.width() / size, 1.) : cell.width() / size));
      errors[c] = std::max(errors[c], local + 10 * rough);
    }
  }
  return errors;
}

class SlabRefiner {
public:
  SlabRefiner(const Slab &start, const AccuracySettings &settings, bool reports_variance,
              const Interrupt &interrupt)
      : settings(settings), tolerance(*settings.tolerance), target(safety * tolerance),
        is_steady(start.problem().time.steady),
        has_variance(!start.noise().is_zero() && !is_steady),
        controls_variance(has_variance && reports_variance),
        family(start.problem(),
               {start.assembly.grid().vertices.front(), start.assembly.grid().vertices.back()},
               tolerance / 10, interrupt),
        steps(first_steps(start)), now(SlabResolution::of(start, {}))
  {
    // The given discretization is cut down to a small one, since its unknowns may be in the wrong
    // places.
    const double digits = -std::log10(tolerance);
    now.vertices = family.mesher.graded(thinned(now.vertices, (now.n_cells() + 5) / 6),
                                        std::clamp(std::pow(tolerance, 0.33), 1e-3, 0.3));
    const unsigned degree = now.n_cells() > 400
                                ? 2 + (digits > 4.5)
                                : 3 + (digits > 3.5) + (digits > 5.5) + (digits > 7.5);
    now.degree = std::max(now.degree, degree);
    now.epsilon = family.mesher.epsilon();
    now.quadrature = family.best_rule(now.quadrature);
    if (now.quadrature != VelocityRule::telegraph)
      now.points =
          2 * ((std::clamp(now.points, 8U, 32U) + 1) / 2) +
          (now.quadrature == VelocityRule::composite ? 8 * (family.n_velocity_panels() - 1) : 0);
    now.points = std::min<unsigned>(now.points, limits::velocities / 2);
    now.order = has_variance ? now.order : 4;
    now.schedule = is_steady ? steady_schedule() : steps.schedule();
  }

  Refinement run()
  {
    if (now.schedule.empty()) {
      best = {now, {}};
      best.report.set_mean({});
      return best;
    }
    while (obstacle.empty()) {
      estimate();
      if (sum_of(errors) > target)
        refine_mean();
      else if (meets_variance())
        return best;
    }
    const bool in_mean = best.report.errors.total > target;
    if (in_mean ? best.report.errors.total > tolerance
                : best.report.errors.variance > settings.variance_tolerance)
      best.report.shortfall = concat(
          std::setprecision(2), in_mean ? "Accuracy/Tolerance" : "Accuracy/Variance tolerance",
          ": ", in_mean ? tolerance : settings.variance_tolerance,
          " was not met. The error of the ", in_mean ? "mean" : "variance", " is about ",
          in_mean ? best.report.errors.total : best.report.errors.variance, " on ",
          best.resolution.n_cells(), " cells of degree ", best.resolution.degree, ", ",
          best.resolution.points, " velocities and ", total_steps(best.resolution.schedule),
          " steps, and ", obstacle);
    return best;
  }

private:
  GradedSteps first_steps(const Slab &start) const
  {
    const TimeSettings &time = start.problem().time;
    const double end = ordered_times(time.output_times).back();
    return {time.output_times, family.stops(),
            is_steady ? HUGE_VAL : std::min(automatic_bound(start), family.wave_bound()),
            has_variance, std::clamp(end / time.step.value_or(end), 4., 8.)};
  }

  SlabResolution better_in(ErrorSource source) const
  {
    SlabResolution better = source == from_velocities ? family.with_better_velocities(now) : now;
    if (source == from_mesh)
      better.vertices = family.mesher.split(now.vertices, std::vector(now.n_cells(), true));
    if (source == from_step)
      better.schedule = with_more_steps(now.schedule, 2);
    return better;
  }

  void estimate(ErrorSource source, const Trial &trial)
  {
    is_current[source] = true;
    errors[source] = 0;
    if ((source == from_step && is_steady) ||
        (source == from_velocities && now.quadrature == VelocityRule::telegraph))
      return;
    const SlabResolution finer = better_in(source);
    const Trial better = family.solve(finer);
    spent += family.seconds(finer);
    auto gaps = mean_differences(trial, better);
    // The better one has an error too.
    const double worst = *std::max_element(gaps.begin(), gaps.end());
    errors[source] =
        worst +
        std::max(0.3 * worst, source == from_velocities ? grazing_error(trial, better, worst) : 0);
    for (double &gap : gaps)
      gap *= 1.3;

    if (source == from_step)
      step_errors = gaps;
    if (source == from_mesh)
      mesh_errors = cell_errors(trial, better);
    if (source == from_velocities)
      with_more_velocities = better;
  }

  /// An error that was far below the others is not looked at again until those are small too.
  void estimate()
  {
    const Trial trial = known ? *known : family.solve(now);
    spent += known ? 0 : family.seconds(now);
    known.reset();
    is_current = {};
    for (const ErrorSource source : {from_step, from_mesh, from_velocities})
      if (!(errors[source] < target / 6))
        estimate(source, trial);
    for (const ErrorSource source : {from_step, from_mesh, from_velocities})
      if (!is_current[source] && sum_of(errors) <= target)
        estimate(source, trial);
    history.emplace_back(spent, sum_of(errors));
    if (!(sum_of(errors) > std::max(target, best.report.errors.total)) ||
        best.resolution.vertices.empty()) {
      best = {now, {}};
      best.report.set_mean(errors);
    }
  }

  void refine_mean()
  {
    const ErrorParts before = errors;
    const double large = std::max(target / 3.5, errors[largest_source(errors)] / 10);
    const auto limits_it = [&](ErrorSource source) {
      return is_current[source] && (before[source] > large || source == largest_source(before));
    };
    if (limits_it(from_step) && now.order == 2)
      now.order = 4;
    else if (limits_it(from_step))
      steps.refine(step_errors, std::min(large, errors[from_step] / 2), 4);
    now.schedule = is_steady ? now.schedule : steps.schedule();
    if (limits_it(from_mesh))
      refine_mesh(std::min(large, errors[from_mesh] / 2));
    const bool takes_the_better = limits_it(from_velocities) && refine_velocities();
    if (takes_the_better && !limits_it(from_step) && !limits_it(from_mesh))
      known = with_more_velocities;
    look_for_obstacle(largest_source(before), tolerance);
  }

  /// No further than the trend asks for, since the cost is cubic. Gives whether that is as far as
  /// they were compared with.
  bool refine_velocities()
  {
    const SlabResolution better = family.with_better_velocities(now);
    const auto [earlier_points, earlier_error] =
        std::exchange(earlier_velocities, {now.points, errors[from_velocities]});
    const double order =
        std::log(earlier_error / errors[from_velocities]) / std::log(now.points / earlier_points);
    const double needed =
        now.points * std::max(1.1, std::pow(errors[from_velocities] / (target / 2.5), 1 / order));
    const bool goes_all_the_way = !(order > 2 && needed < better.points - 2);
    now.points =
        goes_all_the_way ? better.points : 2 * static_cast<unsigned>(std::ceil(needed / 2));
    return goes_all_the_way;
  }

  void refine_mesh(double wanted)
  {
    // An error that refining its cells did not lessen was made elsewhere, or earlier.
    const bool has_stalled = errors[from_mesh] > 0.8 * earlier_mesh_error;
    earlier_mesh_error = has_stalled ? HUGE_VAL : errors[from_mesh];
    if (has_stalled && now.degree < 4) {
      ++now.degree;
      return;
    }
    const double norm = std::sqrt(
        std::inner_product(mesh_errors.begin(), mesh_errors.end(), mesh_errors.begin(), 0.));
    const double largest = *std::max_element(mesh_errors.begin(), mesh_errors.end());
    const double level =
        std::clamp(wanted / errors[from_mesh] * norm / std::sqrt(mesh_errors.size()), largest / 100,
                   largest / 2);
    std::vector<bool> marked(mesh_errors.size());
    for (std::size_t cell = 0; cell < marked.size(); ++cell)
      marked[cell] = has_stalled || mesh_errors[cell] >= level;
    now.vertices = family.mesher.split(now.vertices, marked);
  }

  bool meets_variance()
  {
    if (!has_variance)
      return true;
    const double budget = controls_variance ? 4 : 0.4;
    const ErrorParts parts = family.variance_errors(now, budget);
    best.report.set_variance(parts);
    const double wanted = safety * settings.variance_tolerance;
    if (!controls_variance || !(sum_of(parts) > wanted))
      return true;

    const auto limits_it = [&](ErrorSource source) {
      return parts[source] > std::max(wanted / 3, parts[largest_source(parts)] / 3);
    };
    if (limits_it(from_step))
      steps.halve_all();
    now.schedule = steps.schedule();
    if (limits_it(from_mesh)) {
      std::vector<double> widths(now.vertices.size());
      std::adjacent_difference(now.vertices.begin(), now.vertices.end(), widths.begin());
      now.vertices =
          halved(now.vertices, 0.4 * *std::max_element(widths.begin() + 1, widths.end()));
    }
    if (limits_it(from_velocities))
      now = family.with_better_velocities(now);
    spent += budget;
    history.back() = {spent, sum_of(parts)};
    look_for_obstacle(largest_source(parts), settings.variance_tolerance);
    return false;
  }

  /// Also ends a search that is too slow to arrive: one whose trend says so, once it has become
  /// dear.
  void look_for_obstacle(ErrorSource source, double goal)
  {
    const std::string what = std::array{"a finer mesh", "more velocities", "more steps"}[source];
    double seconds = 0;
    double bytes = 0;
    for (const ErrorSource next : {from_mesh, from_velocities, from_step}) {
      seconds = std::max(seconds, family.seconds(better_in(next)));
      bytes = std::max(bytes, SlabFamily::bytes(better_in(next)));
    }
    if (now.points == limits::velocities)
      obstacle = concat("the velocities have reached their limit of ", limits::velocities);
    else if (seconds > most_seconds || bytes > most_bytes || now.n_cells() > limits::cells / 3)
      obstacle = what + " would be past the limit of time or memory for one trial";
    if (history.size() < 4 || !obstacle.empty())
      return;

    const auto [then_spent, then_error] = history[history.size() - 4];
    const double error = history.back().second;
    const double rate =
        std::log(std::max(then_error / error, 1.0001)) / std::log(spent / then_spent);
    const double soon = spent + 3 * seconds;
    const double decades_left = std::log10(spent) + std::log10(error / goal) / rate;
    if (error < 1e-8 && error > then_error / 2)
      obstacle = "rounding keeps it from falling further";
    else if (history.size() > 60 || (soon > 6 && decades_left > 3.4) ||
             (soon > 3 && decades_left > 5))
      obstacle = "it falls too slowly with " + what + ", as it does where f has a front";
  }

  const AccuracySettings settings;
  const double tolerance;
  const double target;
  const bool is_steady;
  const bool has_variance;
  const bool controls_variance;
  const SlabFamily family;

  GradedSteps steps;
  SlabResolution now;
  std::optional<Trial> known;
  Trial with_more_velocities;

  ErrorParts errors = {NAN, NAN, NAN};
  std::array<bool, n_sources> is_current = {};
  std::vector<double> step_errors;
  std::vector<double> mesh_errors;
  double earlier_mesh_error = HUGE_VAL;
  /// Their number and their error.
  std::pair<double, double> earlier_velocities = {NAN, NAN};

  double spent = 0;
  /// After each round, what had been spent and the error.
  std::vector<std::pair<double, double>> history;
  Refinement best;
  std::string obstacle;
};

} // namespace

Refinement refine_slab(const Slab &start, const AccuracySettings &settings, bool reports_variance,
                       const Interrupt &interrupt)
{
  return SlabRefiner(start, settings, reports_variance, interrupt).run();
}

} // namespace MicroMacro::internal
