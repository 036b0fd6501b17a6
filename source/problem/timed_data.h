#pragma once

// How a step takes data that jump or peak in time.

#include "expression/features.h"
#include "problem/load_times.h"

namespace MicroMacro::internal {

/// The time at which data have the value that they had up to @p time, even if they jump there. The
/// margin is twice what are_apart() allows. A steady state has the data of t = 0.
inline double just_before(double time)
{
  return std::isinf(time) ? 0 : time * (1 - 2e-14);
}

/// A @p weight with the value that it had up to @p time. Only the factors of materials make one
/// depend on t.
inline Coefficient weight_at(const Coefficient &weight, double time)
{
  return weight.depends_on_time() ? Formula::of(weight).at_time(just_before(time)).as_coefficient()
                                  : weight;
}

/// The features in time of all sources, inflows and beams.
class TimedData {
public:
  TimedData() = default;
  TimedData(const Features &features, std::vector<Coefficient> data, const Box &box);

  const Features &features() const { return found; }

  /// The loads of all stages of a step, one stage after another, from the function @p values_at of
  /// the time.
  ///
  /// A stage that falls on a jump takes the value from inside the step. If the steps do not resolve
  /// the data, all stages are shifted by the same amount, so that the step takes in the exact
  /// integral. @p planned has the jumps on which the steps were planned to end. It differs from
  /// this object only in a sensitivity.
  std::vector<double> stage_values(const std::function<std::vector<double>(double)> &values_at,
                                   double start, double length, const LoadTimes &times,
                                   const TimedData &planned) const;

  /// The index of the piece of time between two breaks that holds this step. Empty unless the data
  /// are constant in that piece.
  std::optional<std::size_t> constant_piece(double start, double length) const;

  double middle_of(std::size_t piece) const;

private:
  double time_inside(double time, bool is_start, const TimedData &planned) const;

  Features found;
  std::vector<bool> piece_is_constant;
  /// The longest step that resolves the data, and so needs no shift.
  double resolved_step = HUGE_VAL;
};

} // namespace MicroMacro::internal
