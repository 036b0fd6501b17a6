#include "base/text.h"
#include "ensemble/parameters.h"
#include "output/results.h"
#include "problem/parameters.h"
#include "velocity/parameters.h"

#include <algorithm>
#include <cmath>

// Writes run.json. Boost 1.74 has no JSON writer but that of the property tree, which puts numbers
// in quotes.

namespace MicroMacro::internal {
namespace {

std::string number(double value)
{
  return std::isfinite(value) ? exact_text(value) : "null";
}

std::string text(const std::string &value)
{
  std::string escaped = replace_all(replace_all(value, "\\", "\\\\"), "\"", "\\\"");
  std::replace_if(
      escaped.begin(), escaped.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return '"' + escaped + '"';
}

std::string errors_json(const Errors &errors, bool has_noise, bool has_eigenvalue)
{
  if (std::isnan(errors.total) && std::isnan(errors.rank))
    return "null";
  std::vector<std::string> quantities;
  for (const auto &[name, error] : errors.quantities)
    quantities.push_back(text(name) + ": " + number(error));
  return concat(R"({"mesh": )", number(errors.mesh), R"(, "velocities": )",
                number(errors.velocities), R"(, "step": )", number(errors.step), R"(, "total": )",
                number(errors.total),
                has_noise ? R"(, "variance": )" + number(errors.variance) : "",
                std::isnan(errors.rank) ? "" : R"(, "rank": )" + number(errors.rank),
                has_eigenvalue && !quantities.empty() ? ", " + quantities.back() : "",
                R"(, "quantities": {)", join(quantities, ", "), "}}");
}

} // namespace

std::string run_json(const Results &results)
{
  const Discretization &discretization = *results.discretization;
  const Problem &problem = discretization.problem();
  const RunFacts &facts = results.facts;
  const EquationSummary medium = discretization.summary();
  std::vector<std::string> warnings(facts.warnings.size());
  std::transform(facts.warnings.begin(), facts.warnings.end(), warnings.begin(), text);

  const std::string eigenvalue = eigenvalue_name(problem.time);
  std::vector<std::pair<std::string, std::string>> members = {
      {"format", std::to_string(results_format)},
      {"version", text(MICROMACRO_VERSION)},
      {"scheme", text(name_of(problem.time.scheme))},
      {"method", text(name_of(facts.method))},
      {"rank", facts.method != Method::moments   ? "null"
               : results.outcome.result.rank > 0 ? std::to_string(results.outcome.result.rank)
                                                 : text("full")},
      {"steps", std::to_string(total_steps(facts.schedule))},
      {"step", number(longest_step(facts.schedule))},
      {"error_estimate", number(facts.error_estimate.value_or(NAN))},
      {"errors", errors_json(results.outcome.result.errors, !discretization.noise().is_zero(),
                             !eigenvalue.empty())},
      {"tolerance", number(facts.tolerance.value_or(NAN))},
      {"tolerance_met", !facts.tolerance          ? "null"
                        : facts.shortfall.empty() ? "true"
                                                  : "false"},
      {"dimension", std::to_string(discretization.space().dimension())},
      {"cells", std::to_string(medium.n_cells)},
      {"degree", std::to_string(problem.degree)},
      {"quadrature", text(name_of(problem.velocity.quadrature))},
      {"velocities", std::to_string(medium.n_velocities)},
      {"rays", std::to_string(medium.n_rays)},
      {"order", problem.time.scheme == Scheme::implicit && !problem.time.steady
                    ? std::to_string(problem.time.order)
                    : "null"},
      {"iterations", number(medium.mean_iterations)},
      {"most_iterations", number(medium.most_iterations)},
      {"realizations", std::to_string(results.outcome.result.realizations)},
      {"realizations_resumed", std::to_string(facts.realizations_resumed)},
      {"stages_resumed", std::to_string(facts.stages_resumed)},
      {"seconds", number(facts.seconds)},
      {"kappa", number(medium.greatest_kappa)},
      {"kappa_min", number(medium.least_kappa)},
      {"gamma", number(medium.gap)},
      {"noise_modes", std::to_string(discretization.noise().n_modes())},
      {"ranks", std::to_string(facts.ranks)},
      {"ranks_per_path", std::to_string(facts.ranks_per_path)},
      {"threads", std::to_string(facts.threads)},
      {"instruction_set", text(name_of(active_instruction_set()))},
      {"warnings", "[" + join(warnings, ", ") + "]"}};
  const Fields &last = results.statistics().back().mean;
  if (problem.groups.library)
    members.emplace(members.begin() + 2, "groups",
                    std::to_string(discretization.space().n_groups()));
  for (const QuantityGradients &one : results.gradients)
    if (one.is_of_k)
      members.insert(members.begin() + 2, {{"beta_effective", number(one.at_nodes.delayed_share)},
                                           {"generation_time", number(one.at_nodes.population)}});
  if (!eigenvalue.empty())
    members.emplace(members.begin() + 2, eigenvalue,
                    number(eigenvalue == "k" ? last.k : last.alpha));
  std::vector<std::string> lines;
  lines.reserve(members.size());
  for (const auto &[key, value] : members)
    lines.push_back("  " + text(key) + ": " + value);
  return "{\n" + join(lines, ",\n") + "\n}\n";
}

} // namespace MicroMacro::internal
