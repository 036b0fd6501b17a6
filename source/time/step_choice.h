#pragma once

#include "machine/interrupt.h"
#include "problem/discretization.h"
#include "time/schedule.h"

namespace MicroMacro::internal {

struct StepChoice {
  Schedule schedule;
  /// The longest step that was allowed. Empty if that changes along the schedule.
  std::optional<double> step = std::nullopt;
  /// For the automatic step of the implicit scheme: the relative change of the mean in the last
  /// halving.
  std::optional<double> error_estimate = std::nullopt;
  std::optional<std::string> warning = std::nullopt;
};

/// The step of the problem's settings after a check, or the automatic steps. With @p one_length
/// they are not graded.
StepChoice choose_step(const Discretization &discretization, const Interrupt &interrupt = {},
                       bool one_length = false);

/// The longest step that the noise allows: Δt max c ≤ 0.02.
double noise_bound(const NoiseField &noise);

/// The longest automatic step: the lesser of noise_bound() and the scheme's own bound.
double automatic_bound(const Equation &equation);

} // namespace MicroMacro::internal
