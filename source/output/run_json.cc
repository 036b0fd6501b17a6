#include "base/text.h"
#include "ensemble/parameters.h"
#include "output/results.h"
#include "time/parameters.h"

#include <algorithm>
#include <cmath>

// Boost 1.74 has no JSON library but the property tree's writer, which puts numbers in quotes.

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

} // namespace

std::string run_json(const Results &results)
{
  const Equation<double> &equation = results.slab.equation;
  const RunFacts &facts = results.facts;
  const auto [least_sigma, greatest_sigma] =
      std::minmax_element(equation.medium.scattering.begin(), equation.medium.scattering.end());
  std::vector<std::string> warnings(facts.warnings.size());
  std::transform(facts.warnings.begin(), facts.warnings.end(), warnings.begin(), text);

  const std::vector<std::pair<std::string, std::string>> members = {
      {"format", std::to_string(results_format)},
      {"version", text(MICROMACRO_VERSION)},
      {"scheme", text(name_of(equation.problem.time.scheme))},
      {"method", text(name_of(results.job.method))},
      {"steps", std::to_string(total_steps(facts.schedule))},
      {"step", number(longest_step(facts.schedule))},
      {"error_estimate", number(facts.error_estimate.value_or(NAN))},
      {"realizations", std::to_string(results.outcome.result.realizations)},
      {"realizations_resumed", std::to_string(facts.realizations_resumed)},
      {"seconds", number(facts.seconds)},
      {"kappa", number(equation.spectrum.diffusivity / *least_sigma)},
      {"kappa_min", number(equation.spectrum.diffusivity / *greatest_sigma)},
      {"gamma", number(equation.spectrum.gap)},
      {"noise_modes", std::to_string(equation.noise.n_modes())},
      {"ranks", std::to_string(facts.ranks)},
      {"threads", std::to_string(results.job.n_threads)},
      {"instruction_set", text(name_of(active_instruction_set()))},
      {"warnings", "[" + join(warnings, ", ") + "]"}};
  std::vector<std::string> lines;
  lines.reserve(members.size());
  for (const auto &[key, value] : members)
    lines.push_back("  " + text(key) + ": " + value);
  return "{\n" + join(lines, ",\n") + "\n}\n";
}

} // namespace MicroMacro::internal
