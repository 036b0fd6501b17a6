#pragma once

#include "accuracy/resolution.h"
#include "machine/interrupt.h"

namespace MicroMacro::internal {

/// A resolution that was chosen for a tolerance, with its estimated errors.
struct Refinement {
  Resolution resolution;
  ErrorReport report;
};

/// Chooses a resolution of the @p family that meets the tolerance of the @p settings. @p given is
/// the equation as the user discretized it. If a limit is reached first, this returns the best
/// resolution that it found, and the report says so.
Refinement refine_to_tolerance(const RefinableFamily &family, const Equation &given,
                               const AccuracySettings &settings, bool reports_variance,
                               const Interrupt &interrupt);

} // namespace MicroMacro::internal
