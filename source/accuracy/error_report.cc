#include "accuracy/error_report.h"

#include "base/text.h"

#include <iomanip>

namespace MicroMacro::internal {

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
  errors = {parts[from_mesh], parts[from_velocities], parts[from_step],
            parts[0] + parts[1] + parts[2], errors.variance};
}

void ErrorReport::set_variance(const ErrorParts &parts)
{
  variance_parts = parts;
  errors.variance = parts[0] + parts[1] + parts[2];
}

std::optional<std::string> ErrorReport::warning(const Problem &problem, bool reports_variance) const
{
  if (!failure.empty())
    return "Accuracy/Check: the error is not known, since " + failure;
  constexpr double least_warned_in_mean = 0.01;
  constexpr double least_warned_in_variance = 0.1;
  const bool in_mean = errors.total > least_warned_in_mean;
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
  return concat(
      keys[source], ": the error of the ", in_mean ? "mean" : "variance", " is ",
      error < 0.995 ? concat("about ", std::setprecision(2), 100 * error, " %") : "100 % or more",
      ", mostly from the ", causes[source], "; ", source == from_step ? "lower it" : "raise it",
      source == from_mesh ? advice_on_mesh : "", remedy);
}

} // namespace MicroMacro::internal
