#pragma once

#include "machine/lanes.h"
#include "time/state_view.h"

#include <functional>
#include <optional>
#include <vector>

namespace MicroMacro::internal {

/// The start of a step. Without one the step leaves out source and inflow, and is linear.
using StartTime = std::optional<double>;

/// The arrays of a batch of realizations.
struct Batch {
  Lanes *state;
  const Lanes *factor;
  Lanes *work;
  /// The lanes from here on are padding, which a step may skip.
  std::size_t n_used = n_lanes;
};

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

/// For a step that has no batches: takes each lane in turn through the PETSc vectors of one path.
std::function<void(const Batch &, StartTime)> lane_by_lane(const Layout &layout,
                                                           const Stepper<double> &stepper);

} // namespace MicroMacro::internal
