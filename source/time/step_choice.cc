#include "time/step_choice.h"

#include "base/text.h"
#include "time/graded_steps.h"
#include "time/path.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

namespace {

constexpr int most_halvings = 20;

/// The largest change of ρ at each output time, relative to the largest ρ of the run. The initial
/// data count only a thousandth, since a tall initial pulse would hide later errors.
std::vector<double> relative_changes(const Communicator &team, const std::vector<Fields> &coarse,
                                     const std::vector<Fields> &fine)
{
  std::vector<double> changes(fine.size() - 1);
  double largest = 0;
  for (std::size_t k = 0; k < fine.size(); ++k)
    for (std::size_t i = 0; i < fine[k].density.size(); ++i) {
      // Without that thousandth, a solution that has decayed to rounding errors would never
      // converge.
      largest = std::max(largest, (k == 0 ? 1e-3 : 1) * std::abs(fine[k].density[i]));
      if (k > 0)
        changes[k - 1] =
            std::max(changes[k - 1], std::abs(fine[k].density[i] - coarse[k].density[i]));
    }
  largest = team.maximum(largest);
  for (double &change : changes)
    change = team.maximum(change == 0 ? 0 : change / largest);
  return changes;
}

/// Finds the automatic steps of the implicit scheme, by halving them until the mean stops changing.
class StepSearch {
public:
  StepSearch(const Discretization &discretization, const Interrupt &interrupt)
      : discretization(discretization), interrupt(interrupt), time(discretization.problem().time),
        features(discretization.timed_data().features()), bound(2 * automatic_bound(discretization))
  {
  }

  /// Chooses one length for all steps. Unless @p one_length forbids it, the steps are graded where
  /// the data jump, or where many decades of time would make one length four times as expensive.
  StepChoice run(bool one_length)
  {
    // The times of a reactor span many decades as a rule.
    if (!features.jumps().empty() || (discretization.problem().groups.library && !one_length))
      return graded_steps();
    // A few long steps could all miss a short pulse of the source, and agree.
    const double end = ordered_times(time.output_times).back();
    const double first_step =
        std::min(end / (discretization.load_depends_on_time() ? 64 : 4), bound);
    for (int halvings = 0; halvings < most_halvings; ++halvings) {
      const double step = std::ldexp(first_step, -halvings);
      const Schedule schedule = make_schedule(time.output_times, step);
      if (compare(schedule))
        return {make_schedule(time.output_times, step / 2), step / 2, change};
      // Once equal steps have become many, graded ones are taken if they need a quarter as many.
      if (!one_length && halvings >= 3 && total_steps(schedule) >= 1024) {
        const double needed =
            2. * total_steps(schedule) * std::pow(change / time.tolerance, 1. / time.order);
        if (StepChoice graded = graded_steps(); 4. * total_steps(graded.schedule) < needed)
          return graded;
        one_length = true;
      }
    }
    throw failure();
  }

private:
  StepChoice graded_steps()
  {
    GradedSteps steps(time.output_times, features.panel_ends(coarse_detail), bound,
                      !discretization.noise().is_zero());
    for (int halvings = 0; halvings < most_halvings; ++halvings) {
      if (compare(steps.schedule()))
        return {finer, {}, change};
      steps.refine(changes, time.tolerance, time.order);
    }
    throw failure();
  }

  /// Solves with @p schedule and with twice its steps, and returns whether the two means agree
  /// within the tolerance.
  bool compare(const Schedule &schedule)
  {
    const bool is_known = std::equal(schedule.begin(), schedule.end(), finer.begin(), finer.end(),
                                     [](const Segment &a, const Segment &b) {
                                       return a.n_steps == b.n_steps && a.is_split == b.is_split;
                                     });
    const auto coarse = is_known ? fine : mean_fields(discretization, schedule, interrupt);
    // Doubling the counts also refines the gaps that are shorter than the step.
    finer = with_more_steps(schedule, 2);
    fine = mean_fields(discretization, finer, interrupt);
    changes = relative_changes(discretization.team(), coarse, fine);
    change = *std::max_element(changes.begin(), changes.end());
    return change < time.tolerance;
  }

  InputError failure() const
  {
    return {"Time/Tolerance",
            concat("after ", most_halvings, " halvings of the step the mean still changes by ",
                   change, "; raise it, or give a Time/Step")};
  }

  const Discretization &discretization;
  const Interrupt &interrupt;
  const TimeSettings &time;
  const Features &features;
  const double bound;

  Schedule finer;
  std::vector<Fields> fine;
  std::vector<double> changes;
  double change = 0;
};

} // namespace

StepChoice choose_step(const Discretization &discretization, const Interrupt &interrupt,
                       bool one_length)
{
  const TimeSettings &time = discretization.problem().time;
  if (time.steady)
    return {steady_schedule(), HUGE_VAL, {}, discretization.check_step(HUGE_VAL)};
  if (!time.step && time.scheme == Scheme::implicit && ordered_times(time.output_times).size() > 1)
    return StepSearch(discretization, interrupt).run(one_length);

  const double step = time.step ? *time.step : automatic_bound(discretization);
  StepChoice choice{
      make_schedule(time.output_times, step, discretization.timed_data().features().jumps()), step};
  if (time.step)
    choice.warning = discretization.check_step(longest_step(choice.schedule));
  return choice;
}

double noise_bound(const NoiseField &noise)
{
  // The variance of the noise in one step, Δt c. Its errors are of first order in this.
  constexpr double largest_variance_of_step = 0.02;
  return noise.is_zero() ? HUGE_VAL : largest_variance_of_step / noise.largest_variance();
}

double automatic_bound(const Equation &equation)
{
  return std::min(equation.longest_automatic_step(), noise_bound(equation.noise()));
}

} // namespace MicroMacro::internal
