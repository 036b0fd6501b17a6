#pragma once

#include "machine/lanes.h"
#include "problem/state_view.h"

#include <functional>
#include <optional>
#include <vector>

namespace MicroMacro::internal {

/// The time at which a step starts, and whether the step has the sources and inflows.
struct StartTime {
  StartTime(double time) : time(time) {}

  /// Such a step is a linear map. It depends on the time only if the materials do.
  static StartTime without_loads(double time = 0)
  {
    StartTime start(time);
    start.has_loads = false;
    return start;
  }

  double time;
  bool has_loads = true;
};

/// The arrays of a batch: n_lanes realizations that are advanced together.
struct Batch {
  Lanes *state;
  const Lanes *factor;
  Lanes *work;
  /// The number of lanes that hold realizations. The others are padding, which a step may skip.
  std::size_t n_used = n_lanes;
};

/// A time step of one length, ready to be applied. It hides the scheme and the solver.
template <typename Scalar>
struct Stepper {
  double length = 0;
  std::size_t work_size = 0;
  /// The mean of the noise's factor at the sites.
  std::vector<Scalar> mean_factor;

  std::function<void(const BlockedState<Scalar> &, const Scalar *factor, StartTime, Scalar *work)>
      advance_path;
  /// Evaluates the sources and inflows of a step, and throws if the step itself would.
  std::function<void(double start)> evaluate_loads;
  /// Advances a batch. Only a stepper of doubles has this. It is thread-safe unless it calls PETSc.
  std::function<void(const Batch &, StartTime)> advance_batch;
  /// Whether advance_batch takes the lanes at once. If not, it needs no work array.
  bool runs_in_lanes = false;
};

/// An advance_batch for a step that has no SIMD version. It takes each lane in turn through the
/// PETSc vectors of one path.
std::function<void(const Batch &, StartTime)> lane_by_lane(const StateLayout &layout,
                                                           const Stepper<double> &stepper);

} // namespace MicroMacro::internal
