#pragma once

// Time steps whose length changes from one output time to the next.
//
// A *gap* is the time between two outputs. If the data are constant in time, equal steps give the
// least error at the end of a gap. So each gap has its own number of equal steps, and needs one
// factorization.

#include "time/schedule.h"

namespace MicroMacro::internal {

class GradedSteps {
public:
  /// Steps end on all @p stops, and are never longer than @p longest. @p first_count sets the
  /// number of steps of a gap before any refinement. @p is_split is that of Segment.
  GradedSteps(const std::vector<double> &output_times, const std::vector<double> &stops,
              double longest, bool is_split, double first_count = 4);

  Schedule schedule() const;

  /// Shortens the steps that lead to the outputs whose @p errors are above @p target.
  void refine(const std::vector<double> &errors, double target, unsigned order);
  void halve_all();

private:
  /// A segment for each piece of time between outputs and stops.
  Schedule pieces;
  std::vector<double> times;
  double longest;
  double first_count;
  /// For each gap: how often its steps have been halved, and its error before the last halving.
  std::vector<int> levels;
  std::vector<double> earlier_errors;
};

} // namespace MicroMacro::internal
