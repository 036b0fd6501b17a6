#include "accuracy/parameters.h"

#include "base/lists.h"
#include "base/text.h"
#include "input/section_scope.h"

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
                  "The same for the variance, where there is noise and a tolerance. It is also "
                  "what a covariance in low rank may lose.");
  section.declare(
      "Goals", "",
      "The quantities that the tolerance and the check are for, each relative to its own size: "
      "names of integrals, currents such as `right_outgoing`, `probes` and `mass`, separated by "
      "commas. Without any, they are for the whole field and all currents.");
  section.declare(
      "Unknowns", "auto",
      "The most unknowns that a tolerance may choose. With `auto`, the memory decides.");
}

AccuracySettings read_accuracy(const ParameterSection &root, bool may_cut_covariance)
{
  const auto section = root.subsection("Accuracy");
  AccuracySettings settings;
  if (lowercase(section.text("Tolerance")) == "none") {
    settings.check = section.choice("Check", {"true", "false"}) == 0;
  } else {
    settings.tolerance = section.number("Tolerance");
    if (!is_automatic(section, "Unknowns"))
      settings.unknowns = section.number("Unknowns");
  }
  if (settings.tolerance || may_cut_covariance)
    settings.variance_tolerance = section.number("Variance tolerance");
  if (settings.check || settings.tolerance)
    settings.goals = split_list(section.path("Goals"), section.text("Goals"), ',');
  return settings;
}

void check_accuracy(const AccuracySettings &settings)
{
  if (const double tolerance = settings.tolerance.value_or(0.1);
      !(tolerance >= 1e-12 && tolerance < 1))
    throw InputError("Accuracy/Tolerance",
                     concat(tolerance, " is not between the limits 1e-12 and 1"));
  if (!(settings.unknowns.value_or(1) >= 1))
    throw InputError("Accuracy/Unknowns", concat(*settings.unknowns, " is below 1"));
  if (!(settings.variance_tolerance >= 1e-8))
    throw InputError("Accuracy/Variance tolerance",
                     concat(settings.variance_tolerance, " is below the limit of 1e-8"));
}

} // namespace MicroMacro::internal
