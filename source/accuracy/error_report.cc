#include "accuracy/error_report.h"

#include "base/text.h"

#include <iomanip>

namespace MicroMacro::internal {

namespace {

constexpr double least_warned_in_mean = 0.01;
constexpr double least_warned_in_variance = 0.1;
/// An error of 100 pcm in k is a sixth of a dollar.
constexpr double least_warned_in_k = 1e-3;

std::string as_percentage(double error)
{
  return error < 0.995 ? concat("about ", std::setprecision(2), 100 * error, " %")
                       : "100 % or more";
}

/// The quantities of a steady state that are off by themselves, whatever the error of the whole is.
struct DoubtfulQuantities {
  /// Those for which @p is_skipped has a 1 do not count.
  DoubtfulQuantities(const Discretization &discretization, const Errors &errors,
                     const std::vector<std::uint8_t> &is_skipped)
  {
    // A message names no more than these.
    constexpr std::size_t most_goals = 8;
    const auto quantities = quantities_of(discretization);
    for (std::size_t q = 0; q < errors.quantities.size() && discretization.problem().time.steady;
         ++q) {
      const double error =
          q < is_skipped.size() && is_skipped[q] != 0 ? 0 : errors.quantities[q].second;
      if (error > least_warned_in_mean && goals.size() < most_goals &&
          !quantities[q].is_among(goals))
        goals.push_back(quantities[q].goal);
      if (error > worst.second)
        worst = errors.quantities[q];
    }
  }

  std::string advice() const
  {
    return "--tolerance 0.01 with Accuracy/Goals = " + join(goals, ", ");
  }

  Goals goals;
  std::pair<std::string, double> worst;
};

} // namespace

ErrorSource largest_source(const ErrorParts &errors)
{
  ErrorSource largest = from_mesh;
  for (const ErrorSource source : {from_velocities, from_step})
    if (errors[source] > errors[largest] || std::isnan(errors[largest]))
      largest = source;
  return largest;
}

void ErrorReport::set_mean(const ErrorParts &parts)
{
  errors = {parts[from_mesh], parts[from_velocities],
            parts[from_step], parts[0] + parts[1] + parts[2],
            errors.variance,  errors.quantities};
}

void ErrorReport::set_quantities(const Discretization &discretization,
                                 const std::vector<Differences> &parts, const Goals &goals,
                                 bool may_cancel)
{
  // The parts have errors of their own, so no more than the rest of their sum is believed to
  // cancel.
  constexpr double least_share_left = 0.4;
  errors.quantities.clear();
  errors.total = goals.empty() ? errors.total : 0;
  for (const Quantity &quantity : quantities_of(discretization)) {
    const std::size_t q = errors.quantities.size();
    double sum = 0;
    double with_signs = 0;
    for (const Differences &part : parts) {
      sum += part.of_quantities.empty() ? 0 : part.of_quantities[q];
      with_signs += part.signed_quantities.empty() ? 0 : part.signed_quantities[q];
    }
    sum = may_cancel ? std::max(std::abs(with_signs), least_share_left * sum) : sum;
    errors.quantities.emplace_back(quantity.label, sum);
    errors.total = quantity.is_among(goals) ? std::max(errors.total, sum) : errors.total;
  }
}

void ErrorReport::set_variance(const ErrorParts &parts)
{
  variance_parts = parts;
  errors.variance = parts[0] + parts[1] + parts[2];
}

std::optional<std::string> ErrorReport::warning(const Discretization &discretization,
                                                const Goals &goals, bool reports_variance) const
{
  if (!failure.empty())
    return "Accuracy/Check: the error is not known, since " + failure;
  const Problem &problem = discretization.problem();
  const bool in_mean = errors.total > least_warned_in_mean;
  // While the whole is off, the advice is for the quantities that matter most.
  const DoubtfulQuantities doubtful(discretization, goals.empty() ? errors : Errors(),
                                    in_mean ? is_faint : std::vector<std::uint8_t>());
  if (const double of_k = errors.quantities.empty() ? 0 : errors.quantities.back().second;
      !in_mean && problem.time.eigenvalue == Eigenvalue::k && of_k > least_warned_in_k)
    return concat(goals_key, ": the error of k is about ", std::round(1e5 * of_k),
                  " pcm; use --tolerance 1e-4 with Accuracy/Goals = k");
  if (!in_mean && !doubtful.goals.empty())
    return concat(goals_key, ": the error of ", doubtful.worst.first, " is ",
                  as_percentage(doubtful.worst.second), " of its own size; if you need it, use ",
                  doubtful.advice());
  if (!in_mean && !(reports_variance && errors.variance > least_warned_in_variance))
    return std::nullopt;

  const ErrorSource source = largest_source(
      in_mean ? ErrorParts{errors.mesh, errors.velocities, errors.step} : variance_parts);
  const bool is_controlled =
      in_mean && !problem.time.step && problem.time.scheme == Scheme::implicit;
  const char *const keys[] = {problem.boundary.ids ? "Mesh/Refinements" : "Mesh/Cells",
                              "Velocity/Points", is_controlled ? "Time/Tolerance" : "Time/Step"};
  const char *const causes[] = {"mesh", "velocities", "steps"};
  const double error = in_mean ? errors.total : errors.variance;
  const std::string advice[] = {"raise it" + advice_on_mesh,
                                advice_on_velocities.empty() ? "raise it" : advice_on_velocities,
                                "lower it"};
  return concat(keys[source], ": the error of the ",
                !in_mean        ? "variance"
                : goals.empty() ? "mean"
                                : "goals",
                " is ", as_percentage(error), ", mostly from the ", causes[source], "; ",
                advice[source], doubtful.goals.empty() ? remedy : ", or use " + doubtful.advice());
}

} // namespace MicroMacro::internal
