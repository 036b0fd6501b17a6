// Each round compares the present discretization with one that is better in a single respect, for
// each of mesh, velocities and steps, and then refines those that limit it.

#include "accuracy/refinement.h"

#include "accuracy/check.h"
#include "base/limits.h"
#include "base/text.h"
#include "time/step_choice.h"

#include <algorithm>
#include <iomanip>
#include <numeric>

namespace MicroMacro::internal {

namespace {

/// The estimates are aimed at this share of the tolerance, since they have errors of their own.
constexpr double safety = 0.75;
/// An error over its difference from the next better resolution, which has an error too.
constexpr double factor_on_better = 1.3;
/// The limits for one solve, in the family's models of time and memory.
constexpr double most_seconds = 120;
constexpr double most_bytes = 4e9;

double sum_of(const ErrorParts &parts)
{
  return std::accumulate(parts.begin(), parts.end(), 0.);
}

class Refiner {
public:
  Refiner(const RefinableFamily &family, const Equation &given, const AccuracySettings &settings,
          bool reports_variance, const Interrupt &interrupt)
      : family(family), interrupt(interrupt), settings(settings), tolerance(*settings.tolerance),
        target(safety * tolerance), is_steady(given.problem().time.steady),
        has_variance(!given.noise().is_zero() && !is_steady),
        controls_variance(has_variance && reports_variance), steps(initial_steps(given)),
        now(family.first_resolution(tolerance))
  {
    // The noise limits the length of a step, and so a higher order would only cost more.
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
          family.n_cells(best.resolution), " cells of degree ", best.resolution.degree, ", ",
          best.resolution.points, " velocities and ", total_steps(best.resolution.schedule),
          " steps, and ", obstacle);
    return best;
  }

private:
  GradedSteps initial_steps(const Equation &given) const
  {
    const TimeSettings &time = given.problem().time;
    const double end = ordered_times(time.output_times).back();
    return {time.output_times, family.stops(),
            is_steady ? HUGE_VAL
                      : std::min(automatic_bound(given), family.longest_comparable_step()),
            has_variance, std::clamp(end / time.step.value_or(end), 4., 8.)};
  }

  Resolution better_in(ErrorSource source) const
  {
    Resolution better = source == from_velocities ? family.with_better_velocities(now) : now;
    if (source == from_mesh)
      better = family.with_cells_split(now, std::vector(family.n_cells(now), true));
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
    const Resolution finer = better_in(source);
    const Trial better = family.solve(finer);
    spent += family.seconds(finer);
    errors[source] = measured_error(
        family, {now, finer, factor_on_better, source == from_velocities}, trial, better);
    if (source == from_step) {
      step_errors = mean_differences(trial, better);
      for (double &error : step_errors)
        error *= factor_on_better;
    }
    if (source == from_mesh)
      mesh_errors = family.cell_errors(trial, better);
    if (source == from_velocities)
      with_more_velocities = better;
  }

  /// Estimates the errors of the present resolution, and remembers it if it is the best so far. An
  /// error that was below half of an equal share of the target is measured again only when the
  /// others are small too.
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
    if (!(sum_of(errors) > std::max(target, best.report.errors.total)) || history.size() == 1) {
      best = {now, {}};
      best.report.set_mean(errors);
    }
  }

  /// Refines the largest source of error, and each other one that is within a tenth of it and above
  /// its share of the target.
  void refine_mean()
  {
    const ErrorParts before = errors;
    // Three sources share the target, with a little to spare.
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

  /// Adds velocities. Their cost is cubic, so if the last two rounds show a clear order of
  /// convergence, it adds only as many as that order predicts. Returns whether it went as far as
  /// the last comparison.
  bool refine_velocities()
  {
    const Resolution better = family.with_better_velocities(now);
    const auto [earlier_points, earlier_error] =
        std::exchange(earlier_velocities, {now.points, errors[from_velocities]});
    const double order =
        std::log(earlier_error / errors[from_velocities]) / std::log(now.points / earlier_points);
    // The aim is two fifths of the target, and a round adds at least a tenth to the points.
    const double needed =
        now.points * std::max(1.1, std::pow(errors[from_velocities] / (target / 2.5), 1 / order));
    const bool goes_all_the_way = !(order > 2 && needed < better.points - 2);
    now.points =
        goes_all_the_way ? better.points : 2 * static_cast<unsigned>(std::ceil(needed / 2));
    return goes_all_the_way;
  }

  /// Splits the cells whose errors are above an equal share of the @p wanted error.
  void refine_mesh(double wanted)
  {
    // If the last splitting removed less than a fifth of the error, that was made elsewhere or
    // earlier. Then the degree is raised, or all cells are split.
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
    now = family.with_cells_split(now, marked);
  }

  /// Measures the error of the variance, and refines if it is above its tolerance.
  bool meets_variance()
  {
    if (!has_variance)
      return true;
    // An error that is only reported gets the seconds of the error check, and one that is
    // controlled ten times as many.
    const double budget = controls_variance ? 4 : 0.4;
    const ErrorParts parts = variance_errors(family, now, budget, interrupt);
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
    if (limits_it(from_mesh))
      now = family.with_largest_cells_split(now);
    if (limits_it(from_velocities))
      now = family.with_better_velocities(now);
    spent += budget;
    history.back() = {spent, sum_of(parts)};
    look_for_obstacle(largest_source(parts), settings.variance_tolerance);
    return false;
  }

  /// Sets the obstacle if the next round would pass a limit, or if the error falls too slowly to
  /// arrive.
  void look_for_obstacle(ErrorSource source, double goal)
  {
    const std::string what = std::array{"a finer mesh", "more velocities", "more steps"}[source];
    double seconds = 0;
    double bytes = 0;
    for (const ErrorSource next : {from_mesh, from_velocities, from_step}) {
      seconds = std::max(seconds, family.seconds(better_in(next)));
      bytes = std::max(bytes, family.bytes(better_in(next)));
    }
    if (now.points == family.most_points())
      obstacle = concat("the velocities have reached their limit of ", family.most_points());
    else if (seconds > most_seconds || bytes > most_bytes ||
             family.n_cells(now) > limits::cells / 3)
      obstacle = what + " would be past the limit of time or memory for one trial";
    if (history.size() < 4 || !obstacle.empty())
      return;

    // The last three rounds give the power of the time with which the error falls, and so the
    // logarithm of the seconds that the goal would take. A search gives up if that is over 40
    // minutes once it is about to have cost 6 seconds, or over a day once it is about to have
    // cost 3.
    const auto [then_spent, then_error] = history[history.size() - 4];
    const double error = history.back().second;
    const double rate =
        std::log(std::max(then_error / error, 1.0001)) / std::log(spent / then_spent);
    const double soon = spent + 3 * seconds;
    const double decades_left = std::log10(spent) + std::log10(error / goal) / rate;
    constexpr double near_rounding = 1e-8;
    constexpr std::size_t most_rounds = 60;
    if (error < near_rounding && error > then_error / 2)
      obstacle = "rounding keeps it from falling further";
    else if (history.size() > most_rounds || (soon > 6 && decades_left > 3.4) ||
             (soon > 3 && decades_left > 5))
      obstacle = "it falls too slowly with " + what + ", as it does where f has a front";
  }

  const RefinableFamily &family;
  const Interrupt &interrupt;
  const AccuracySettings settings;
  const double tolerance;
  const double target;
  const bool is_steady;
  const bool has_variance;
  const bool controls_variance;

  GradedSteps steps;
  Resolution now;
  /// The solution at the present resolution, if a comparison has already computed it.
  std::optional<Trial> known;
  Trial with_more_velocities;

  ErrorParts errors = {NAN, NAN, NAN};
  /// Whether each error was measured in this round.
  std::array<bool, n_sources> is_current = {};
  std::vector<double> step_errors;
  std::vector<double> mesh_errors;
  double earlier_mesh_error = HUGE_VAL;
  /// The number of velocities in the round before, and their error.
  std::pair<double, double> earlier_velocities = {NAN, NAN};

  double spent = 0;
  /// After each round, the seconds that had been spent and the error.
  std::vector<std::pair<double, double>> history;
  Refinement best;
  /// Why the search cannot go on. Empty while it can.
  std::string obstacle;
};

} // namespace

Refinement refine_to_tolerance(const RefinableFamily &family, const Equation &given,
                               const AccuracySettings &settings, bool reports_variance,
                               const Interrupt &interrupt)
{
  return Refiner(family, given, settings, reports_variance, interrupt).run();
}

} // namespace MicroMacro::internal
