#include "slab/growth.h"

#include "base/text.h"
#include "problem/equation.h"
#include "problem/state.h"
#include "slab/steps/stepper_factory.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// The net rate of gain c/2 − σₐ at each node.
std::vector<double> net_gains(const SlabMedium<double> &medium)
{
  auto gains = medium.nodal_absorption();
  for (std::size_t i = 0; i < gains.size(); ++i)
    gains[i] = medium.drift[site_of_node(i)] - gains[i];
  return gains;
}

/// Whether some mode of the mean grows faster than @p rate. If none does, (rate − K)⁻¹ maps a
/// positive source to a positive solution. If one does, the solution is negative somewhere.
bool grows_faster_than(const SlabEquation<double> &equation, double rate)
{
  const auto gains = net_gains(equation.medium);
  if (*std::max_element(gains.begin(), gains.end()) <= rate)
    return false;

  Problem trial = equation.problem;
  trial.model.source = 1.;
  trial.model.point_sources = {};
  for (BoundaryEnd *end : {&trial.boundary.left, &trial.boundary.right})
    end->inflow = end->beam = 0.;
  DataFeatures features = equation.features();
  features.scan_loads(trial, {});
  const SlabEquation<double> lit(equation.grid, trial, features);
  const auto stepper = make_euler_stepper(lit, 1 / rate);
  std::vector<double> work(stepper.work_size);
  const std::vector<double> no_noise(lit.medium.drift.size(), 1.);
  State<double> state(lit.layout);
  state.access(
      [&](const auto &view) { stepper.advance_path(view, no_noise.data(), 0., work.data()); });

  const auto density = state.values();
  Span seen;
  for (std::size_t i = 0; i < gains.size(); ++i) {
    if (!std::isfinite(density[i]))
      return true;
    if (gains[i] > rate)
      seen = {std::min(seen.low, density[i]), std::max(seen.high, density[i])};
  }
  // The scheme may undershoot a little without any growth.
  return seen.low < -0.01 * seen.high;
}

void require_steady_state(const SlabEquation<double> &equation)
{
  const SlabMedium<double> &medium = equation.medium;
  const auto leaks = [&](std::size_t side) {
    return medium.is_open(side) && medium.albedos[side] < 1;
  };
  const auto gains = net_gains(medium);
  const double rounding = 1e-13 * equation.noise.largest_variance();
  if (!leaks(0) && !leaks(1) && std::all_of(gains.begin(), gains.end(), [&](double gain) {
        return std::abs(gain) <= rounding;
      }))
    throw InputError("Time/Steady",
                     "there is no steady state: the slab is closed, and nothing is absorbed");
  if (equation.velocities.size() % 2 != 0 &&
      std::count(medium.scattering.begin(), medium.scattering.end(), 0.) > 0)
    throw InputError(
        "Velocity/Points",
        "an odd number has v = 0, which has no steady state in a void; use an even one");
  if (grows_faster_than(equation, 0))
    throw InputError("Time/Steady",
                     concat("there is no steady state: the mean keeps growing, since the ",
                            multiplication_rate(equation) > 0 ? "medium multiplies" : "noise adds",
                            " particles faster than they are lost"));
}

} // namespace

double multiplication_rate(const SlabEquation<double> &equation)
{
  const auto &absorption = equation.medium.absorption;
  return std::max(0., -*std::min_element(absorption.begin(), absorption.end()));
}

double growth_bound(const SlabEquation<double> &equation)
{
  double rate = multiplication_rate(equation);
  if (rate == 0)
    return HUGE_VAL;
  // The paper's schemes are of first order, and the error of each step adds to that of the others.
  if (equation.problem.time.scheme != Scheme::implicit)
    return 0.01 / rate;
  // If most particles leak out, the slab as a whole grows far more slowly than its centre would, or
  // not at all.
  if (!grows_faster_than(equation, 0))
    return HUGE_VAL;
  for (int k = 0; k < 5 && !grows_faster_than(equation, rate / 4); ++k)
    rate /= 4;
  return largest_growth_in_step / rate;
}

void check_growth(const SlabEquation<double> &equation, double step)
{
  if (std::isinf(step))
    return require_steady_state(equation);
  const double rate = multiplication_rate(equation);
  if (step * rate >= 1 &&
      (equation.problem.time.scheme != Scheme::implicit || grows_faster_than(equation, 1 / step)))
    throw InputError("Time/Step",
                     concat("the medium multiplies by more than e in a step of ", step,
                            ", which the scheme cannot follow; use auto, or a step below ",
                            growth_bound(equation)));
}

} // namespace MicroMacro::internal
