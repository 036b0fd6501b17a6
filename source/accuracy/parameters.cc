#include "accuracy/parameters.h"

#include "base/text.h"

#include <micromacro/base/error.h>

namespace MicroMacro::internal {

void declare_accuracy(const ParameterSection &root)
{
  const auto section = root.subsection("Accuracy");
  section.declare_choice("Check", {"true", "false"},
                         "Whether the run estimates its errors, and warns if they are large.");
  section.declare("Tolerance", "none",
                  "`none`, or the relative error of the mean that the run chooses mesh, degree, "
                  "velocities and steps for.");
  section.declare("Variance tolerance", "1e-2",
                  "The same for the variance, where there is noise and a tolerance.");
}

AccuracySettings read_accuracy(const ParameterSection &root)
{
  const auto section = root.subsection("Accuracy");
  AccuracySettings settings;
  if (lowercase(section.text("Tolerance")) == "none") {
    settings.check = section.choice("Check", {"true", "false"}) == 0;
  } else {
    settings.tolerance = section.number("Tolerance");
    settings.variance_tolerance = section.number("Variance tolerance");
  }
  return settings;
}

void check_accuracy(const AccuracySettings &settings)
{
  if (const double tolerance = settings.tolerance.value_or(0.1);
      !(tolerance >= 1e-12 && tolerance < 1))
    throw InputError("Accuracy/Tolerance",
                     concat(tolerance, " is not between the limits 1e-12 and 1"));
  if (!(settings.variance_tolerance >= 1e-8))
    throw InputError("Accuracy/Variance tolerance",
                     concat(settings.variance_tolerance, " is below the limit of 1e-8"));
}

} // namespace MicroMacro::internal
