#pragma once

// How a step takes data that jump or peak in time.

#include "input/features.h"
#include "time/runge_kutta.h"

namespace MicroMacro::internal {

/// The features in time of all sources, inflows and beams.
class TimedData {
public:
  TimedData() = default;
  TimedData(const Features &features, std::vector<Coefficient> data, const Box &box);

  const Features &features() const { return found; }

  /// The values of all stages of a step, one stage after another. A stage on a jump takes the value
  /// from inside the step. Where the steps do not resolve the data, all stages are shifted alike so
  /// that the step takes in their integral. The steps were planned to end on the jumps of
  /// @p planned, which differs from this only in a sensitivity.
  std::vector<double> stage_values(const std::function<std::vector<double>(double)> &values_at,
                                   double start, double length, const LoadTimes &times,
                                   const TimedData &planned) const;

  /// A number for the span between two breaks that holds this step, if the data are constant there.
  std::optional<std::size_t> constant_piece(double start, double length) const;

  double middle_of(std::size_t piece) const;

private:
  double time_inside(double time, bool is_start, const TimedData &planned) const;

  Features found;
  std::vector<bool> piece_is_constant;
  /// The longest step that needs no shift.
  double resolved_step = HUGE_VAL;
};

} // namespace MicroMacro::internal
