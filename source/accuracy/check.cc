#include "accuracy/check.h"

#include "accuracy/variance_error.h"
#include "base/text.h"
#include "expression/formula.h"
#include "problem/boundary_parameters.h"
#include "problem/point_sources.h"

#include <algorithm>
#include <iomanip>
#include <map>

namespace MicroMacro::internal {
namespace {

/// Carries out the @p comparisons. The solution at the resolution @p known is at hand as
/// @p known_trial, and no other is computed twice or kept longer than it is needed.
std::vector<Differences> compare(const ResolutionFamily &family, const Comparisons &comparisons,
                                 const Resolution &known, const Trial &known_trial,
                                 const Goals &goals)
{
  std::map<std::string, int> uses_left;
  for (const auto &comparison : comparisons)
    if (comparison)
      for (const Resolution *resolution : {&comparison->trial, &comparison->reference})
        ++uses_left[to_bytes(*resolution)];

  std::map<std::string, Trial> solved = {{to_bytes(known), known_trial}};
  const auto solution_at = [&](const Resolution &resolution) {
    const std::string key = to_bytes(resolution);
    if (solved.count(key) == 0)
      solved[key] = family.solve(resolution);
    return --uses_left[key] > 0 ? solved[key] : std::move(solved.extract(key).mapped());
  };

  std::vector<Differences> errors(n_sources);
  for (const ErrorSource source : {from_step, from_velocities, from_mesh})
    if (const auto &comparison = comparisons[source]) {
      const Trial trial = solution_at(comparison->trial);
      errors[source] =
          measured_error(family, *comparison, trial, solution_at(comparison->reference), goals);
    }
  return errors;
}

/// Measures a run of a first-order scheme against the reference scheme of the @p plan.
void compare_with_reference_scheme(const ResolutionFamily &family, const CheckPlan &plan,
                                   const Trial &run, const Goals &goals, ErrorReport &report)
{
  const auto mean_difference = [&](const Trial &trial, const Trial &better) {
    return differences_between(trial, better, goals).worst();
  };
  auto [reference, steps, velocity_comparison] = *plan.reference_scheme;
  Trial coarse = family.solve(reference);
  Comparisons comparisons;
  comparisons[from_velocities] = velocity_comparison;
  const Differences of_velocities =
      compare(family, comparisons, reference, coarse, goals)[from_velocities];
  const double in_velocities = of_velocities.worst();

  // The reference's steps are halved until that changes it by less than half of what it is to
  // measure.
  constexpr double rounding = 1e-13;
  Trial fine;
  for (double spent = 0; fine.means.empty() || spent < plan.seconds_per_source; coarse = fine) {
    steps.halve_all();
    reference.schedule = steps.schedule();
    fine = family.solve(reference);
    spent += 2 * family.seconds(reference);
    if (mean_difference(coarse, fine) < 0.5 * mean_difference(run, fine) + rounding)
      break;
  }

  // Extrapolating to a step of 0 tells the error of the mesh from that of the steps.
  const Differences from_reference = differences_between(run, fine, goals);
  const double together = from_reference.worst();

  Resolution halves = plan.own;
  halves.schedule = with_more_steps(run.schedule, 2);
  if (family.seconds(halves) <= 2 * plan.seconds_per_source) {
    const Trial without_steps = extrapolated(run, family.solve(halves));
    report.set_mean(
        {mean_difference(without_steps, fine), in_velocities, mean_difference(run, without_steps)});
  } else {
    report.set_mean({together, in_velocities, NAN});
  }
  // Those two errors often have opposite signs, so the total is not their sum.
  report.errors.total = together + in_velocities;
  report.set_quantities(*run.discretization, {from_reference, of_velocities}, goals);
}

void add_variance_errors(const VariancePlan &plan, const Interrupt &interrupt, ErrorParts &errors)
{
  // All discretizations follow the same Brownian paths, so a longer step sums more draws.
  unsigned draws = 1;
  for (const auto &alternative : plan.alternatives)
    draws = std::max(draws, alternative ? alternative->step_factor : 1);
  const Response response =
      linear_response(plan.own, plan.schedule, draws, plan.n_batches, interrupt);
  for (std::size_t source = 0; source < n_sources; ++source)
    if (const auto &other = plan.alternatives[source])
      errors[source] +=
          other->factor *
          variance_difference(
              response, linear_response(other->discretize(),
                                        with_more_steps(plan.schedule, other->step_factor),
                                        draws / other->step_factor, plan.n_batches, interrupt));
}

/// ErrorReport::is_faint, for the last time of a @p run.
std::vector<std::uint8_t> faint_currents(const Trial &run)
{
  constexpr double faint = 1e-10;
  const auto quantities = quantities_of(*run.discretization);
  const auto values = values_of_quantities(*run.discretization, run.means.back());
  const auto scales = scales_of_quantities(*run.discretization, run.means.back());
  double largest = 0;
  for (std::size_t q = 0; q < quantities.size(); ++q)
    largest =
        std::max(largest, quantities[q].kind == Quantity::Kind::current ? std::abs(values[q]) : 0);
  std::vector<std::uint8_t> is_faint;
  for (std::size_t q = 0; q < quantities.size(); ++q)
    is_faint.push_back(
        quantities[q].kind == Quantity::Kind::current && scales[q] < faint * largest ? 1 : 0);
  return is_faint;
}

/// A warning if the density is more negative than the estimated @p error or the solver's tolerance
/// explains.
std::string negative_density_warning(const ResolutionFamily &family, const Trial &run, double error)
{
  const Communicator &team = run.discretization->team();
  const double allowed = std::max(error, 100 * run.discretization->problem().solver.tolerance);
  for (const Fields &mean : run.means) {
    const double least = team.minimum(*std::min_element(mean.density.begin(), mean.density.end()));
    const double greatest =
        team.maximum(*std::max_element(mean.density.begin(), mean.density.end()));
    if (mean.time > 0 && least < -allowed * greatest && family.expects_positive_density())
      return concat(std::setprecision(2), "Mesh/Cells: at t = ", mean.time,
                    " the density falls to ", least, " beside a largest value of ", greatest,
                    ", which is negative beyond the estimated error; raise it or Mesh/Refinements");
  }
  return "";
}

} // namespace

Differences measured_error(const ResolutionFamily &family, const Comparison &comparison,
                           const Trial &trial, const Trial &reference, const Goals &goals)
{
  const Differences differences = differences_between(trial, reference, goals);
  const double worst = differences.worst();
  const double hidden = comparison.may_hide_error && worst > 0
                            ? family.hidden_error(trial, reference, worst) / worst
                            : 0;
  return differences.times(comparison.may_hide_error ? std::max(comparison.factor, 1 + hidden)
                                                     : comparison.factor);
}

ErrorParts variance_errors(const ResolutionFamily &family, const Resolution &resolution,
                           double budget, const Interrupt &interrupt)
{
  const auto plans = family.plan_variance_check(resolution, budget);
  if (plans.empty())
    return {NAN, NAN, NAN};
  ErrorParts errors = {0, 0, error_of_factor_law(*plans.front().own, resolution.schedule)};
  for (const VariancePlan &plan : plans)
    add_variance_errors(plan, interrupt, errors);
  return errors;
}

std::string empty_solution_warning(const Discretization &discretization,
                                   const std::vector<Fields> &means)
{
  const Problem &problem = discretization.problem();
  std::vector<std::string> keys;
  const auto suspect = [&](const Coefficient &datum, const std::string &key) {
    if (Formula::of(datum).is_opaque() && std::find(keys.begin(), keys.end(), key) == keys.end())
      keys.push_back(key);
  };
  suspect(problem.model.source, "Model/Source");
  suspect(problem.model.initial_condition, "Model/Initial condition");
  for (const auto &[key, wall] : walls_of(problem.boundary, discretization.space().dimension()))
    suspect(wall->inflow, inflow_key(key));
  suspect(problem.beam.current, beam_current_key);
  const auto has_particles = [](const Fields &mean) {
    return std::any_of(mean.density.begin(), mean.density.end(),
                       [](double value) { return value != 0; });
  };
  if (keys.empty() || means.empty() ||
      discretization.team().any(std::any_of(means.begin(), means.end(), has_particles)))
    return "";
  return join(keys, ", ") +
         ": the solution is 0 everywhere. A function is only sampled, so a small "
         "feature may have been missed; give it as an expression, or refine there";
}

ErrorReport check_errors(const ResolutionFamily &family, const Trial &run, const Goals &goals,
                         double n_paths, const Interrupt &interrupt)
{
  ErrorReport report;
  if (run.schedule.empty()) {
    report.set_mean({});
    return report;
  }
  const CheckPlan plan = family.plan_check(run.schedule, n_paths);
  report.advice_on_mesh = plan.advice_on_mesh;
  report.remedy = plan.remedy;
  report.is_faint = faint_currents(run);
  report.advice_on_velocities = plan.advice_on_velocities;
  if (plan.reference_scheme) {
    compare_with_reference_scheme(family, plan, run, goals, report);
  } else {
    const auto parts = compare(family, plan.comparisons, plan.own, run, goals);
    report.set_mean(
        {parts[from_mesh].worst(), parts[from_velocities].worst(), parts[from_step].worst()});
    report.set_quantities(*run.discretization, parts, goals);
  }
  if (!run.discretization->noise().is_zero() && !run.discretization->problem().time.steady)
    report.set_variance(variance_errors(family, plan.own, plan.seconds_per_source, interrupt));
  if (goals.empty())
    report.negative_density = negative_density_warning(family, run, report.errors.total);
  return report;
}

} // namespace MicroMacro::internal
