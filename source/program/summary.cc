#include "program/summary.h"

#include "accuracy/quantities.h"
#include "base/text.h"
#include "ensemble/parameters.h"
#include "machine/resources.h"
#include "problem/parameters.h"
#include "velocity/parameters.h"

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace MicroMacro::internal {
namespace {

std::string counted(std::uint64_t count, const std::string &thing)
{
  return concat(count, " ", thing, count == 1 ? "" : "s");
}

std::string estimate_line(double estimate)
{
  return std::isnan(estimate) ? ""
                              : concat("time error estimate: ", std::setprecision(2), estimate,
                                       " of the largest mean\n");
}

std::string errors_line(const Errors &errors, bool has_goals)
{
  if (std::isnan(errors.total))
    return "";
  const auto text = [](double error) {
    return std::isnan(error) ? "not known" : concat(std::setprecision(2), error);
  };
  return concat(
      "relative error: ", text(errors.total), has_goals ? " of the goals" : " of the mean",
      " (mesh ", text(errors.mesh), ", velocities ", text(errors.velocities), ", step ",
      text(errors.step), ")",
      std::isnan(errors.variance) ? "" : ", " + text(errors.variance) + " of the variance", "\n");
}

/// A line for each current, probe and integral of the last time, with its estimated error.
std::string quantity_lines(const Results &results)
{
  // run.json has all of them.
  constexpr std::size_t most_lines = 20;
  const auto &errors = results.outcome.result.errors.quantities;
  const auto values =
      values_of_quantities(*results.discretization, results.statistics().back().mean);
  std::vector<std::string> lines;
  const auto quantities = quantities_of(*results.discretization);
  // The mass and the eigenvalue have their own lines, and the probes of groups would fill the
  // screen.
  for (std::size_t q = 1; q < errors.size(); ++q)
    if (quantities[q].kind != Quantity::Kind::eigenvalue &&
        (quantities[q].kind != Quantity::Kind::probe ||
         results.discretization->space().n_groups() == 1))
      lines.push_back(concat("  ", errors[q].first, ": ", std::setprecision(6), values[q],
                             " (relative error ", std::setprecision(2), errors[q].second, ")\n"));
  const std::size_t n_more = lines.size() - std::min(lines.size(), most_lines);
  lines.resize(lines.size() - n_more);
  return join(lines, "") + (n_more > 0 ? concat("  and ", n_more, " more\n") : "");
}

std::string eigenvalue_line(const Results &results)
{
  const std::string name = eigenvalue_name(results.discretization->problem().time);
  const Fields &last = results.statistics().back().mean;
  const auto &errors = results.outcome.result.errors.quantities;
  if (name.empty())
    return "";
  return concat(name, " = ", std::setprecision(8), name == "k" ? last.k : last.alpha,
                errors.empty()
                    ? ""
                    : concat(" (relative error ", std::setprecision(2), errors.back().second, ")"),
                "\n");
}

std::string kinetics_line(const Results &results)
{
  for (const QuantityGradients &one : results.gradients)
    if (one.is_of_k)
      return concat(
          std::setprecision(5), "beta_effective = ", one.at_nodes.delayed_share,
          std::isnan(one.at_nodes.population)
              ? ""
              : concat(std::setprecision(5), ", generation_time = ", one.at_nodes.population),
          "\n");
  return "";
}

std::string rank_line(const EnsembleResult &result)
{
  return result.rank == 0 ? ""
                          : concat("covariance of rank ", result.rank, ": relative error ",
                                   std::setprecision(2), result.errors.rank, " of the variances\n");
}

std::string choice_line(const Discretization &discretization)
{
  const Problem &problem = discretization.problem();
  const EquationSummary facts = discretization.summary();
  return concat("chosen: ", counted(facts.n_cells, "cell"), " of degree ", problem.degree, ", ",
                facts.n_velocities, " velocities (", name_of(problem.velocity.quadrature), ")",
                facts.n_rays > 0 ? concat(", ", facts.n_rays, " rays") : "",
                problem.time.steady ? "" : concat(", order ", problem.time.order, " in time"),
                "\n");
}

} // namespace

std::string check_report(const Discretization &discretization, const RunPlan &plan, bool has_goals,
                         double memory_bytes)
{
  const Communicator &team = discretization.team();
  const StateLayout &layout = discretization.layout();
  const auto unknowns = static_cast<std::uint64_t>(
      team.sum(layout.size() - layout.n_nodes +
               discretization.space().n_groups() * discretization.space().n_own_nodes()));
  std::string mesh = concat("cells: ", discretization.summary().n_cells, "\n");
  for (const std::string &line : discretization.description().contents())
    mesh += line + "\n";
  if (discretization.problem().groups.library)
    mesh += concat("groups: ", discretization.space().n_groups(), "\n");
  return concat(mesh, "scheme: ", name_of(discretization.problem().time.scheme),
                "\nunknowns: ", unknowns, "\nstep: ", exact_text(longest_step(plan.schedule)),
                "\nsteps: ", total_steps(plan.schedule), "\n", estimate_line(plan.error_estimate),
                plan.resolution.empty() ? "" : choice_line(discretization),
                errors_line(plan.report.errors, has_goals), "memory: ", memory_text(memory_bytes),
                "\n", team.size() > 1 ? concat("ranks per path: ", team.size(), "\n") : "");
}

std::string summary(const Results &results, const std::string &directory)
{
  const TimeSettings &time = results.discretization->problem().time;
  const RunFacts &facts = results.facts;
  const Statistics &last = results.statistics().back();
  const double largest_error = results.discretization->team().maximum(
      *std::max_element(last.standard_error.begin(), last.standard_error.end()));
  const std::string what = facts.method == Method::monte_carlo
                               ? counted(results.outcome.result.realizations, "realization")
                               : "the exact " + name_of(facts.method);
  return concat(
      std::setprecision(4), name_of(time.scheme), ": ", what,
      facts.realizations_resumed > 0 ? concat(" (", facts.realizations_resumed, " resumed)") : "",
      ", ",
      time.eigenvalue != Eigenvalue::none ? "the dominant mode"
      : time.steady                       ? "the steady state"
                    : concat(std::setprecision(4), counted(total_steps(facts.schedule), "step"),
                             " of up to ", longest_step(facts.schedule)),
      "\n", facts.tolerance ? choice_line(*results.discretization) : "",
      std::isnan(results.outcome.result.errors.total)
          ? estimate_line(facts.error_estimate.value_or(NAN))
          : errors_line(results.outcome.result.errors, !facts.goals.empty()),
      rank_line(results.outcome.result), "at t = ", last.mean.time, ": mean mass ", last.mean.mass,
      std::setprecision(2),
      largest_error > 0 ? concat(std::setprecision(2), ", standard error up to ", largest_error)
                        : "",
      "\n", quantity_lines(results), eigenvalue_line(results), kinetics_line(results), std::fixed,
      facts.seconds, " s on ", counted(facts.ranks, "rank"),
      facts.ranks_per_path > 1 ? concat(", ", facts.ranks_per_path, " to a path,") : "", " with ",
      counted(facts.threads, "thread"), " (", name_of(active_instruction_set()), ")\nresults in ",
      directory);
}

} // namespace MicroMacro::internal
