// Each round compares the present discretization with ones that are better in a single respect: the
// mesh, the steps, or one count of the velocities. It then refines those that limit it.

#include "accuracy/refinement.h"

#include "accuracy/check.h"
#include "accuracy/search_history.h"
#include "base/text.h"
#include "time/step_choice.h"

#include <algorithm>
#include <iomanip>
#include <numeric>

namespace MicroMacro::internal {

namespace {

/// The estimates are aimed at this share of the tolerance, since they have errors of their own.
constexpr double safety = 0.75;
/// The error of the steps over their difference from twice as many, which have an error too.
constexpr double factor_on_half_steps = 1.3;

double sum_of(const ErrorParts &parts)
{
  return std::accumulate(parts.begin(), parts.end(), 0.);
}

/// One respect in which a resolution can be made better, and what is known of its error.
struct Respect {
  double error() const { return is_known ? errors.worst() : NAN; }

  ErrorSource source;
  /// Which count of the velocities it is.
  std::size_t count = 0;
  Differences errors = {};
  bool is_known = false;
  /// Whether the error was measured in this round.
  bool is_current = false;
  /// The errors that its last comparison showed by itself, and those before its last refinement.
  Differences measured = {};
  Differences measured_before = {};
  /// The cells times the square of the degree when it was measured.
  double mesh_size = 0;
  /// The solution that it was last compared with.
  Trial better = {};
  /// The error before its last refinement, and for velocities their count then.
  double earlier_error = NAN;
  double earlier_count = NAN;
};

class Refiner {
public:
  Refiner(const RefinableFamily &family, const RefinementTask &task)
      : family(family), task(task), settings(task.settings), given(family.given_equation()),
        tolerance(*settings.tolerance), target(safety * tolerance),
        is_steady(given.problem().time.steady),
        has_variance(!given.noise().is_zero() && !is_steady),
        controls_variance(has_variance && task.reports_variance), steps(initial_steps()),
        now(family.first_resolution(tolerance))
  {
    // The noise limits the length of a step, and so a higher order would only cost more.
    now.order = has_variance ? now.order : 4;
    now.schedule = is_steady ? steady_schedule() : steps.schedule();
    if (!is_steady)
      respects.push_back({from_step});
    respects.push_back({from_mesh});
    for (std::size_t count = 0; count < family.velocity_counts(now).size(); ++count)
      respects.push_back({from_velocities, count});
    best.resolution = now;
  }

  Refinement run()
  {
    if (now.schedule.empty()) {
      best.report.set_mean({});
      return best;
    }
    try {
      while (obstacle.empty()) {
        estimate();
        if (report().errors.total > target)
          refine_mean();
        else if (meets_variance())
          return best;
      }
    } catch (const std::bad_alloc &) {
      obstacle = "the next comparison does not fit in memory";
    }
    best.report.shortfall = shortfall();
    return best;
  }

private:
  GradedSteps initial_steps() const
  {
    const TimeSettings &time = given.problem().time;
    const double end = ordered_times(time.output_times).back();
    return {time.output_times, given.timed_data().features().panel_ends(coarse_detail),
            is_steady ? HUGE_VAL
                      : std::min(automatic_bound(given), family.longest_comparable_step()),
            has_variance, std::clamp(end / time.step.value_or(end), 4., 8.)};
  }

  std::string size_of(const Resolution &resolution) const
  {
    return concat(family.n_cells(resolution), " cells of degree ", resolution.degree,
                  is_steady ? " and " : ", ", family.n_velocities(resolution), " velocities",
                  is_steady ? "" : concat(" and ", total_steps(resolution.schedule), " steps"));
  }

  /// Empty if the best result meets the tolerances after all, though not with the margin of safety.
  std::string shortfall() const
  {
    const Errors &reached = best.report.errors;
    const bool in_mean = !(reached.total <= target);
    if (in_mean ? reached.total <= tolerance : !(reached.variance > settings.variance_tolerance))
      return "";
    const double error = in_mean ? reached.total : reached.variance;
    return concat(
        std::setprecision(2), in_mean ? "Accuracy/Tolerance" : "Accuracy/Variance tolerance", ": ",
        in_mean ? tolerance : settings.variance_tolerance, " was not met. The error of the ",
        !in_mean                 ? "variance"
        : settings.goals.empty() ? "mean"
                                 : "goals",
        " is ", std::isnan(error) ? "not known" : concat(std::setprecision(2), "about ", error),
        " on ", size_of(best.resolution), ", and ", obstacle,
        in_mean && settings.goals.empty()
            ? "; if single numbers will do, name them in Accuracy/Goals"
            : "");
  }

  ErrorParts errors() const
  {
    ErrorParts parts{};
    for (const Respect &respect : respects)
      parts[respect.source] += respect.error();
    return parts;
  }

  /// The errors of the present resolution, as they were last measured.
  ErrorReport report() const
  {
    ErrorReport now_known;
    now_known.set_mean(errors());
    std::vector<Differences> parts;
    for (const Respect &respect : respects)
      parts.push_back(respect.errors);
    now_known.set_quantities(*trial.discretization, parts, settings.goals,
                             is_steady && family.settles_velocities_first() &&
                                 !family.second_opinion(now, trial));
    return now_known;
  }

  Comparison comparison_in(const Respect &respect) const
  {
    if (respect.source != from_step)
      return respect.source == from_mesh ? family.compare_meshes(now)
                                         : family.compare_velocities(now, respect.count);
    Resolution better = now;
    better.schedule = with_more_steps(now.schedule, 2);
    return {now, better, factor_on_half_steps};
  }

  Trial solve(const Resolution &resolution)
  {
    history.spend(family.seconds(resolution));
    return family.solve(resolution);
  }

  void estimate(Respect &respect)
  {
    const Comparison comparison = comparison_in(respect);
    respect.better = {};
    respect.better = solve(comparison.reference);
    respect.errors = respect.measured =
        measured_error(family, comparison, trial, respect.better, settings.goals);
    if (const auto second =
            respect.source == from_step ? std::nullopt : family.second_opinion(now, trial)) {
      // An error that falls erratically is not believed to fall by more than this in one round.
      constexpr double greatest_gain = 8;
      respect.errors = respect.errors.at_least(respect.measured_before.times(1 / greatest_gain));
      if (respect.source == from_mesh && respect.errors.worst() <= target)
        respect.errors = respect.errors.at_least(
            measured_error(family, *second, solve(second->trial), respect.better, settings.goals));
    }
    respect.is_known = respect.is_current = true;
    respect.mesh_size = mesh_size();
  }

  /// Estimates the errors of the present resolution, and remembers it if it is the best so far. An
  /// error that was below half of an equal share of the target is measured again only when the
  /// others are small too.
  void estimate()
  {
    if (!std::exchange(trial_is_current, false))
      trial = solve(now);
    for (Respect &respect : respects)
      respect.is_current = false;
    // The errors of the velocities come first, since the mesh may have to wait for them.
    for (Respect &respect : respects)
      if (respect.source == from_velocities &&
          (!(respect.error() < target / 6) || is_outdated(respect)))
        estimate(respect);
    for (Respect &respect : respects)
      if (respect.source != from_velocities &&
          (!(respect.error() < target / 6) || (respect.source == from_mesh && has_fronts)) &&
          !must_wait(respect))
        estimate(respect);
    for (Respect &respect : respects)
      if (!respect.is_current && report().errors.total <= target)
        estimate(respect);

    const double total = report().errors.total;
    history.end_round(total);

    if (!(total > std::max(target, best.report.errors.total)) || history.n_rounds() == 1)
      best = {now, report()};
    // A search that is over in a moment needs no progress.
    constexpr double least_told_seconds = 0.5;
    if (history.spent_seconds() > least_told_seconds)
      task.tell(concat("round ", history.n_rounds(), ": ", size_of(now), " have the error ",
                       std::setprecision(2), total));
  }

  double mesh_size() const
  {
    return static_cast<double>(family.n_cells(now) * now.degree * now.degree);
  }

  /// Whether an error of the velocities was measured on a far coarser mesh, which smears their
  /// rays.
  bool is_outdated(const Respect &respect) const
  {
    constexpr double greatest_growth = 2.5;
    return family.settles_velocities_first() && respect.error() > 0 &&
           mesh_size() > greatest_growth * respect.mesh_size;
  }

  /// Whether this is the mesh, and the velocities have a larger error that is to be settled first.
  bool must_wait(const Respect &respect) const
  {
    return respect.source == from_mesh && family.settles_velocities_first() &&
           errors()[from_velocities] > std::max(respect.error(), target) && respect.is_known;
  }

  /// Whether only the mesh is to be refined, since it may be too coarse for the fronts.
  bool settles_mesh_first() const
  {
    constexpr double least_share_of_others = 1e-4;
    const ErrorParts parts = errors();
    return has_fronts &&
           parts[from_mesh] > least_share_of_others * (parts[from_step] + parts[from_velocities]);
  }

  /// Refines the respect with the largest error, and each other one that is within a tenth of it
  /// and above its share of the target.
  void refine_mean()
  {
    if (settles_mesh_first()) {
      Respect &mesh = *std::find_if(respects.begin(), respects.end(),
                                    [](const Respect &one) { return one.source == from_mesh; });
      now = family.compare_meshes(now).reference;
      trial_is_current = mesh.is_current;
      trial = std::exchange(mesh.better, {});
      return look_for_obstacle(from_mesh, tolerance);
    }
    const Respect &worst =
        *std::max_element(respects.begin(), respects.end(), [](const Respect &a, const Respect &b) {
          return std::pair(a.is_current, a.error()) < std::pair(b.is_current, b.error());
        });
    // Three sources share the target, with a little to spare.
    const double large = std::max(target / 3.5, worst.error() / 10);
    std::size_t n_refined = 0;
    const Trial *known = nullptr;
    for (Respect &respect : respects) {
      if (&respect != &worst &&
          (!respect.is_current || respect.error() <= large || must_wait(respect)))
        continue;
      ++n_refined;
      respect.measured_before = respect.measured;
      const double wanted = std::min(large, respect.error() / 2);
      if (respect.source == from_step)
        refine_steps(respect, wanted);
      else if (respect.source == from_mesh)
        refine_mesh(respect, wanted);
      else if (refine_velocities(respect))
        known = &respect.better;
    }
    trial_is_current = known != nullptr && n_refined == 1;
    trial = trial_is_current ? *known : Trial();
    look_for_obstacle(worst.source, tolerance);
  }

  void refine_steps(const Respect &respect, double wanted)
  {
    if (now.order == 2)
      now.order = 4;
    else
      steps.refine(respect.errors.at_times, wanted, 4);
    now.schedule = steps.schedule();
  }

  /// Adds velocities. They are dear, so if the last two rounds show a clear order of convergence,
  /// it adds only as many as that order predicts. Returns whether it went as far as the last
  /// comparison.
  bool refine_velocities(Respect &respect)
  {
    const Resolution better = comparison_in(respect).reference;
    const double count = family.velocity_counts(now)[respect.count];
    const double order =
        std::log(std::exchange(respect.earlier_error, respect.error()) / respect.error()) /
        std::log(count / std::exchange(respect.earlier_count, count));
    // The aim is two fifths of the target, and a round adds at least a tenth to the count.
    const double needed =
        count * std::max(1.1, std::pow(respect.error() / (target / 2.5), 1 / order));
    const unsigned better_count = family.velocity_counts(better)[respect.count];
    const bool goes_all_the_way = !(order > 2 && needed < better_count - 2.);
    now = goes_all_the_way ? better : family.with_velocity_count(now, respect.count, needed);
    return goes_all_the_way;
  }

  void refine_mesh(Respect &respect, double wanted)
  {
    // If the last refinement removed less than a fifth of the error, that was made elsewhere or
    // earlier.
    const bool has_stalled = respect.error() > 0.8 * respect.earlier_error;
    respect.earlier_error = has_stalled ? NAN : respect.error();
    now = family.with_finer_mesh(now, {trial, respect.better, respect.errors, settings.goals,
                                       wanted / respect.error(), has_stalled});
  }

  /// Measures the error of the variance, and refines if it is above its tolerance.
  bool meets_variance()
  {
    if (!has_variance)
      return true;
    // An error that is only reported gets the seconds of the error check. One that is controlled
    // gets ten times as many, or what it takes to follow the paths of all alternatives for a few
    // steps.
    constexpr double paths_of_a_few_steps = 200;
    const double budget =
        controls_variance
            ? std::max(4., paths_of_a_few_steps * family.seconds(now) / total_steps(now.schedule))
            : 0.4;
    const ErrorParts parts = variance_errors(family, now, budget, task.interrupt);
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
    for (const Respect &respect : respects)
      if (respect.source == from_velocities && limits_it(from_velocities))
        now = comparison_in(respect).reference;
    history.spend(budget);
    history.restate_round(sum_of(parts));
    look_for_obstacle(largest_source(parts), settings.variance_tolerance);
    return false;
  }

  /// Sets the obstacle if the next round would pass a limit, or if the error falls too slowly to
  /// arrive.
  void look_for_obstacle(ErrorSource source, double goal)
  {
    const std::string what = std::array{"a finer mesh", "more velocities", "more steps"}[source];
    double seconds = 0;
    for (const Respect &respect : respects) {
      const Resolution next = comparison_in(respect).reference;
      seconds = std::max(seconds, family.seconds(next));
      if (respect.source == from_velocities &&
          family.velocity_counts(next)[respect.count] == family.velocity_counts(now)[respect.count])
        obstacle = concat("the velocities have reached their limit of ",
                          family.velocity_counts(now)[respect.count]);
      else if (obstacle.empty() && !family.is_within_limits(next))
        obstacle = what + " would be past the limit of time or memory for one trial";
    }
    if (family.n_unknowns(now) > settings.unknowns.value_or(HUGE_VAL))
      obstacle = concat(what, " would take ", family.n_unknowns(now),
                        " unknowns, which is past Accuracy/Unknowns");
    if (obstacle.empty())
      obstacle = history.obstacle(goal, seconds, what);
  }

  const RefinableFamily &family;
  const RefinementTask &task;
  const AccuracySettings &settings;
  const Equation &given;
  const double tolerance;
  const double target;
  const bool is_steady;
  const bool has_variance;
  const bool controls_variance;
  /// In time, each velocity of a slab carries a front of its own, which shorter steps make sharper.
  /// A mesh that is too coarse for these makes goals differ with the steps and the velocities too.
  const bool has_fronts =
      !is_steady && !settings.goals.empty() && !family.settles_velocities_first();

  GradedSteps steps;
  Resolution now;
  /// The solution at the present resolution. A comparison of the round before may have computed it.
  Trial trial;
  bool trial_is_current = false;
  std::vector<Respect> respects;

  SearchHistory history{family.patience()};
  Refinement best;
  /// Why the search cannot go on. Empty while it can.
  std::string obstacle;
};

} // namespace

Refinement refine_to_tolerance(const RefinableFamily &family, const RefinementTask &task)
{
  return Refiner(family, task).run();
}

} // namespace MicroMacro::internal
