#pragma once

#include "accuracy/error_report.h"
#include "time/step_choice.h"

namespace MicroMacro::internal {

/// What was chosen for a run. A checkpoint keeps it, so that the run ends as it began.
struct RunPlan {
  /// The plan of a run on the given mesh, with these steps.
  static RunPlan of(const StepChoice &choice)
  {
    RunPlan plan;
    plan.schedule = choice.schedule;
    plan.step = choice.step.value_or(NAN);
    plan.error_estimate = choice.error_estimate.value_or(NAN);
    plan.warning = choice.warning.value_or("");
    return plan;
  }

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(resolution, schedule, step, error_estimate, warning, origin, report);
  }

  /// The bytes of the Resolution that a tolerance chose. Empty for the given mesh.
  std::string resolution;
  Schedule schedule;
  /// As in StepChoice, with NaN for a value that is not there.
  double step = NAN;
  double error_estimate = NAN;
  std::string warning;
  /// The release that began the run, if it treated the data in another way. Only
  /// driver/old_checkpoints.cc reads and sets this.
  enum class Origin : std::uint8_t { present, version_1_0, version_1_1 };
  Origin origin = Origin::present;
  /// The errors that the search for a tolerance found.
  ErrorReport report;
};

} // namespace MicroMacro::internal
