#include "time/step_choice.h"

#include "base/text.h"
#include "time/path.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {
namespace {

using Densities = std::vector<Fields>;

Schedule with_halved_steps(Schedule schedule)
{
  for (auto &segment : schedule) {
    segment.first_step *= 2;
    segment.n_steps *= 2;
  }
  return schedule;
}

/// The initial data are no result, and a tall initial pulse would hide later errors.
double relative_change(const Densities &coarse, const Densities &fine)
{
  double change = 0;
  double largest = 0;
  double largest_at_start = 0;
  for (const double value : fine[0].density)
    largest_at_start = std::max(largest_at_start, std::abs(value));
  for (std::size_t k = 1; k < fine.size(); ++k)
    for (std::size_t i = 0; i < fine[k].density.size(); ++i) {
      change = std::max(change, std::abs(fine[k].density[i] - coarse[k].density[i]));
      largest = std::max(largest, std::abs(fine[k].density[i]));
    }
  // A solution that has decayed to nothing is rounding error, which no step brings to agree.
  return change == 0 ? 0 : change / std::max(largest, 1e-3 * largest_at_start);
}

StepChoice step_by_halving(const Discretization &discretization, const Interrupt &interrupt)
{
  const TimeSettings &time = discretization.problem().time;
  const double end = ordered_times(time.output_times).back();
  if (end == 0)
    return {noise_bound(discretization.noise()), {}, {}};
  const auto mean_on = [&](const Schedule &schedule) {
    return mean_fields(discretization, schedule, interrupt);
  };

  // A few long steps could all miss a short pulse of the source, and agree.
  const double first_step = std::min(end / (discretization.load_depends_on_time() ? 64 : 4),
                                     2 * noise_bound(discretization.noise()));
  Schedule finer;
  Densities fine;
  double change = 0;
  for (int halvings = 0; halvings < 20; ++halvings) {
    // Doubling the counts also refines the gaps that are shorter than the step.
    const double step = std::ldexp(first_step, -halvings);
    const auto schedule = make_schedule(time.output_times, step);
    const auto coarse = total_steps(schedule) == total_steps(finer) ? fine : mean_on(schedule);
    finer = with_halved_steps(schedule);
    fine = mean_on(finer);
    change = relative_change(coarse, fine);
    if (change < time.tolerance)
      return {step / 2, change, {}};
  }
  throw InputError("Time/Tolerance",
                   concat("after 20 halvings of the step the mean still changes by ", change,
                          "; raise it, or give a Time/Step"));
}

} // namespace

StepChoice choose_step(const Discretization &discretization, const Interrupt &interrupt)
{
  const TimeSettings &time = discretization.problem().time;
  if (time.step)
    return {*time.step,
            {},
            discretization.check_step(longest_step(make_schedule(time.output_times, *time.step)))};
  if (time.scheme == Scheme::implicit)
    return step_by_halving(discretization, interrupt);
  return {std::min(discretization.longest_automatic_step(), noise_bound(discretization.noise())),
          {},
          {}};
}

double noise_bound(const NoiseField &noise)
{
  return noise.is_zero() ? HUGE_VAL : 0.02 / noise.largest_variance();
}

} // namespace MicroMacro::internal
