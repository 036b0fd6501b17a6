#pragma once

#include "machine/interrupt.h"
#include "time/discretization.h"

namespace MicroMacro::internal {

struct StepChoice {
  double step = 0;
  /// For the automatic step of the implicit scheme: the relative change of the mean in the last
  /// halving.
  std::optional<double> error_estimate;
  std::optional<std::string> warning;
};

/// The step of the problem's settings, checked, or the automatic one.
StepChoice choose_step(const Discretization &discretization, const Interrupt &interrupt = {});

/// Δt max c ≤ 0.02.
double noise_bound(const NoiseField &noise);

} // namespace MicroMacro::internal
