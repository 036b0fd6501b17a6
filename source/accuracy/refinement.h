#pragma once

#include "accuracy/resolution.h"
#include "machine/interrupt.h"

namespace MicroMacro::internal {

/// A resolution that was chosen for a tolerance, with its estimated errors.
struct Refinement {
  Resolution resolution;
  ErrorReport report;
};

/// What a search is to reach, and how it talks to its caller.
struct RefinementTask {
  AccuracySettings settings;
  bool reports_variance;
  Interrupt interrupt;
  /// Gets a line about each round, once the search has taken a while.
  std::function<void(const std::string &)> tell;
};

/// Chooses a resolution of the @p family that meets the tolerance of the @p task. If a limit is
/// reached first, this returns the best resolution that it found, and the report says so.
Refinement refine_to_tolerance(const RefinableFamily &family, const RefinementTask &task);

} // namespace MicroMacro::internal
