#pragma once

// Steps whose length changes from one output time to the next.
//
// Where the data are constant in time the steps commute, and for the error at the end of a gap
// equal steps are the best. So each gap has its own count, and one factorization.

#include "time/schedule.h"

namespace MicroMacro::internal {

class GradedSteps {
public:
  /// Steps end on @p stops, and are never longer than @p longest. A gap starts with @p first_count.
  GradedSteps(const std::vector<double> &output_times, const std::vector<double> &stops,
              double longest, bool is_split, double first_count = 4);

  Schedule schedule() const;

  /// Shortens the steps that lead to the outputs whose @p errors are above @p target.
  void refine(const std::vector<double> &errors, double target, unsigned order);
  void halve_all();

private:
  /// A segment for each piece between outputs and stops.
  Schedule pieces;
  std::vector<double> times;
  double longest;
  double first_count;
  /// How often the steps of each gap have been halved, and its error before the last time.
  std::vector<int> levels;
  std::vector<double> earlier_errors;
};

} // namespace MicroMacro::internal
