#include "slab/stability.h"

#include "base/text.h"
#include "problem/parameters.h"
#include "problem/state.h"
#include "slab/growth.h"
#include "slab/observer.h"
#include "slab/steps/make_stepper.h"
#include "time/step_choice.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {
namespace {

double smm_bound(const SlabEquation<double> &equation)
{
  const auto &medium = equation.medium;
  const double dx = equation.grid.smallest_cell;
  const double gap = medium.extreme_spectrum().gap;
  const double sigma = *std::min_element(medium.scattering.begin(), medium.scattering.end());
  const bool is_telegraph_model =
      equation.problem.velocity.quadrature == VelocityRule::telegraph && std::abs(gap - 1) < 1e-12;
  return (gap * sigma * dx * dx / 2 + medium.epsilon * dx) /
         (is_telegraph_model ? 2 : 2 + medium.epsilon);
}

/// The longest stable step of the explicit scheme. Up to it a step is a convex combination of three
/// contractions, for any kernel.
double explicit_bound(const SlabEquation<double> &equation)
{
  const auto &medium = equation.medium;
  const auto largest = [](const std::vector<double> &values) {
    return *std::max_element(values.begin(), values.end());
  };
  return 1 / (equation.velocities.v.back() / (medium.epsilon * equation.grid.smallest_cell) +
              largest(medium.scattering) * medium.extreme_spectrum().radius /
                  std::pow(medium.epsilon, 2) +
              std::max(0., largest(medium.absorption)));
}

/// A state that holds all wavelengths: a chirp. Its mean is removed, since that would never decay.
std::vector<double> rough_state(const SlabEquation<double> &equation)
{
  const SlabGrid &grid = equation.grid;
  std::vector<double> state(equation.layout.size());
  double mass = 0;
  for (std::size_t i = 0; i < grid.nodes.size(); ++i) {
    state[i] = std::sin(M_SQRT2 * static_cast<double>(i * i + 1));
    mass += grid.node_masses[i] * state[i];
  }
  for (std::size_t i = 0; i < grid.nodes.size(); ++i)
    state[i] -= mass / (grid.vertices.back() - grid.vertices.front());
  return state;
}

} // namespace

double proven_step(const SlabEquation<double> &equation)
{
  switch (equation.problem.time.scheme) {
  case Scheme::smm:
    return smm_bound(equation);
  case Scheme::explicit_upwind:
    return explicit_bound(equation);
  case Scheme::implicit:
  case Scheme::crank_nicolson:
    break;
  }
  return HUGE_VAL;
}

bool is_unstable(const SlabEquation<double> &equation, double step)
{
  const auto stepper = make_stepper(equation, step, false);
  // A medium that multiplies may grow this much.
  const double allowed_growth = 2.5 * step * multiplication_rate(equation);
  const auto weights = energy_weights_of(equation);
  const std::vector<double> no_noise(stepper.mean_factor.size(), 1.);
  std::vector<double> work(stepper.work_size);
  State<double> state(equation.layout);

  // This is a power iteration that runs for about half a second. A stable step may raise the energy
  // for a while, so the test is for growth that goes on, or is vast.
  constexpr std::size_t steps_per_round = 25;
  const std::size_t cost =
      equation.layout.size() *
      (equation.medium.is_isotropic() ? 1 : 1 + equation.velocities.size() / 4);
  constexpr std::size_t updates_in_half_a_second = 400'000'000;
  constexpr double vanished_energy = 1e-20;
  constexpr double vast_log_growth = 30;
  const std::size_t n_rounds =
      std::clamp<std::size_t>(updates_in_half_a_second / steps_per_round / cost, 8, 2000);
  auto values = rough_state(equation);
  double log_growth = 0;
  double early_peak = 0;
  for (std::size_t round = 0; round < n_rounds; ++round) {
    const double energy = energy_of(weights, values);
    if (energy < vanished_energy)
      return false;
    for (double &value : values)
      value /= std::sqrt(energy);
    state.assign(values);
    state.access([&](const BlockedState<double> &view) {
      for (std::size_t k = 0; k < steps_per_round; ++k)
        stepper.advance_path(view, no_noise.data(), StartTime::without_loads(), work.data());
    });
    values = state.values();
    log_growth += std::log(energy_of(weights, values)) - steps_per_round * allowed_growth;
    if (!(log_growth < vast_log_growth))
      return true;
    if (2 * round < n_rounds)
      early_peak = std::max(early_peak, log_growth);
  }
  return log_growth > early_peak + std::log(2.);
}

double longest_automatic_step(const SlabEquation<double> &equation)
{
  const double step =
      equation.problem.time.scheme != Scheme::crank_nicolson
          ? proven_step(equation)
          : std::pow(equation.grid.smallest_cell, 2) / equation.medium.diffusivities().high;
  return std::min(step, growth_bound(equation));
}

std::optional<std::string> check_step(const SlabEquation<double> &equation, double step)
{
  check_growth(equation, step);
  const double bound = proven_step(equation);
  // The margin is for a bound that a user has copied with eight digits.
  if (step <= bound * (1 + 1e-8))
    return std::nullopt;
  const std::string scheme = name_of(equation.problem.time.scheme);
  if (is_unstable(equation, step))
    throw InputError("Time/Step", concat("the scheme ", scheme, " is unstable with steps of ", step,
                                         "; the automatic step is ",
                                         std::min(bound, noise_bound(equation.noise)),
                                         ", and the scheme implicit has no limit"));
  return concat("Time/Step: ", step, " is above the proven stability bound of ", scheme, ", ",
                bound, ", though a trial run was stable; use auto to be sure");
}

} // namespace MicroMacro::internal
