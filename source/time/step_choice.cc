#include "time/step_choice.h"

#include "base/text.h"
#include "time/parameters.h"
#include "time/path.h"
#include "slab/stability.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {
namespace {

using Densities = std::vector<std::vector<double>>;

/// Δt max c ≤ 0.02.
double noise_bound(const Equation<double> &equation)
{
  return equation.noise.is_zero() ? HUGE_VAL : 0.02 / equation.noise.largest_variance();
}

double step_by_formula(const Equation<double> &equation)
{
  double step = proven_step(equation);
  if (equation.problem.time.scheme == Scheme::crank_nicolson) {
    const auto &sigma = equation.medium.scattering;
    step = std::pow(equation.grid.smallest_cell, 2) *
           *std::min_element(sigma.begin(), sigma.end()) / equation.spectrum.diffusivity;
  }
  return std::min(step, noise_bound(equation));
}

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
  for (const double value : fine[0])
    largest_at_start = std::max(largest_at_start, std::abs(value));
  for (std::size_t k = 1; k < fine.size(); ++k)
    for (std::size_t i = 0; i < fine[k].size(); ++i) {
      change = std::max(change, std::abs(fine[k][i] - coarse[k][i]));
      largest = std::max(largest, std::abs(fine[k][i]));
    }
  // A solution that has decayed to nothing is rounding error, which no step brings to agree.
  return change == 0 ? 0 : change / std::max(largest, 1e-3 * largest_at_start);
}

StepChoice step_by_halving(const Equation<double> &equation, const Interrupt &interrupt)
{
  const TimeSettings &time = equation.problem.time;
  const double end = ordered_times(time.output_times).back();
  if (end == 0)
    return {noise_bound(equation), {}, {}};
  const auto mean_on = [&](const Schedule &schedule) {
    return mean_densities(equation, make_timeline(equation, schedule), interrupt);
  };

  // A few long steps could all miss a short pulse of the source, and agree.
  const double first_step =
      std::min(end / (equation.load_depends_on_time() ? 64 : 4), 2 * noise_bound(equation));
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

StepChoice choose_step(const Equation<double> &equation, const Interrupt &interrupt)
{
  const TimeSettings &time = equation.problem.time;
  if (time.step)
    return {*time.step,
            {},
            check_step(equation, longest_step(make_schedule(time.output_times, *time.step)))};
  if (time.scheme == Scheme::implicit)
    return step_by_halving(equation, interrupt);
  return {step_by_formula(equation), {}, {}};
}

std::optional<std::string> check_step(const Equation<double> &equation, double step)
{
  const double bound = proven_step(equation);
  if (step <= bound * (1 + 1e-8))
    return std::nullopt;
  const std::string scheme = name_of(equation.problem.time.scheme);
  if (is_unstable(equation, step))
    throw InputError("Time/Step", concat("the scheme ", scheme, " is unstable with steps of ", step,
                                         "; the automatic step is ", step_by_formula(equation),
                                         ", and the scheme implicit has no limit"));
  return concat("Time/Step: ", step, " is above the proven stability bound of ", scheme, ", ",
                bound, ", though a trial run was stable; use auto to be sure");
}

} // namespace MicroMacro::internal
