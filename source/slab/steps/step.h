#pragma once

// Each scheme is a struct with its coefficients, which are doubles or Dual numbers, and
//
//     template <typename State, typename Number>
//     void advance(const State &state, const Number *factor, Loads<Scalar> loads, Number *work)
//
// whose Number is a double, a Dual, or a Pack of realizations. `factor` is the noise's at the
// sites.

#include "problem/stepper.h"
#include "time/runge_kutta.h"

namespace MicroMacro::internal {

/// The load b at each stage, or null where it is zero.
template <typename Scalar>
struct Loads {
  const Scalar *at[most_stages];
};

/// A step on packs, which slab/steps/step_lanes.cc compiles for each instruction set.
template <typename Step>
struct BatchKernel {
  template <InstructionSet>
  static BatchKernel compiled_for();

  void (*advance)(const Step &step, const Batch &batch, Loads<double> loads);
};

} // namespace MicroMacro::internal
