#pragma once

#include "slab/equation.h"
#include "slab/steps/step.h"

namespace MicroMacro::internal {

/// The start of a step. Without one the step leaves out source and inflow, and is linear.
using StartTime = std::optional<double>;

/// A step of one length, with its scheme and solver hidden.
template <typename Scalar>
struct Stepper {
  double length = 0;
  std::size_t work_size = 0;
  /// The mean of the noise's factor at the sites.
  std::vector<Scalar> mean_factor;
  std::function<void(const BlockedState<Scalar> &, const Scalar *factor, StartTime, Scalar *work)>
      advance_path;
  /// Throws what the step would throw for its source and inflow.
  std::function<void(double start)> evaluate_loads;
  /// For doubles only. Thread-safe unless it calls PETSc.
  std::function<void(const Batch &, StartTime)> advance_batch;
};

/// With @p use_ksp, each step of doubles makes a KSP solve. @p equation must outlive the result.
template <typename Scalar>
Stepper<Scalar> make_stepper(const Equation<Scalar> &equation, double step, bool use_ksp);

bool uses_ksp(const Problem &problem);

} // namespace MicroMacro::internal
