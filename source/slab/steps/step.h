#pragma once

// Each scheme is a struct with its coefficients, which are doubles or Dual numbers, and
//
//     template <typename State, typename Number>
//     void advance(const State &state, const Number *factor, Loads<Scalar> loads, Number *work)
//
// whose Number is a double, a Dual, or a Pack of realizations. `factor` is the noise's at the
// sites.

#include "machine/lanes.h"
#include "time/state_view.h"

namespace MicroMacro::internal {

/// b at the one or two times that a step needs it, or null where it is zero.
template <typename Scalar>
struct Loads {
  const Scalar *first;
  const Scalar *second;
};

struct Batch {
  Lanes *state;
  const Lanes *factor;
  Lanes *work;
  /// The lanes from here on are padding, which a step may skip.
  std::size_t n_used = n_lanes;
};

/// A step on packs, which slab/steps/step_lanes.cc compiles for each instruction set.
template <typename Step>
struct BatchKernel {
  template <InstructionSet>
  static BatchKernel compiled_for();

  void (*advance)(const Step &step, const Batch &batch, Loads<double> loads);
};

} // namespace MicroMacro::internal
