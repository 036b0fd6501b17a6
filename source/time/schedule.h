#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

namespace MicroMacro::internal {

/// Equal steps from one output time or jump of the data to the next.
struct Segment {
  double step() const { return (end - start) / static_cast<double>(n_steps); }

  /// How far the rounding of the two times may have moved step().
  double step_rounding() const
  {
    return std::isinf(end) ? 0 : 1e-15 * end / static_cast<double>(n_steps);
  }

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(start, end, first_step, n_steps, ends_at_output, is_split);
  }

  double start = 0;
  double end = 0;
  /// Steps count on across segments, and their numbers select the noise.
  std::uint64_t first_step = 0;
  std::uint64_t n_steps = 0;
  std::uint8_t ends_at_output = 1;
  /// Whether the implicit scheme starts and ends with half a step, as noise needs it to.
  std::uint8_t is_split = 1;
};

using Schedule = std::vector<Segment>;

/// 0, then the positive times in ascending order, each once.
std::vector<double> ordered_times(std::vector<double> times);

/// The fewest equal steps of at most @p step. Throws an InputError if they are past the limit.
Segment make_segment(double start, double end, double step, std::uint64_t first_step);

/// Such segments from @p start to each of @p ends, which ascend, and to each of @p stops before the
/// last of those.
Schedule make_schedule(double start, const std::vector<double> &ends,
                       const std::vector<double> &stops, double step, std::uint64_t first_step = 0);

/// The same from 0, to output times in any order.
Schedule make_schedule(const std::vector<double> &output_times, double step,
                       const std::vector<double> &stops = {});

/// One step, of infinite length.
inline Schedule steady_schedule()
{
  return {{0, HUGE_VAL, 0, 1, 1, 0}};
}

/// With @p factor times the steps in each segment, rounded up.
Schedule with_more_steps(Schedule schedule, double factor);

/// With segments that also end at @p stops, and steps that are no longer than they were.
Schedule with_stops(const Schedule &schedule, const std::vector<double> &stops);

std::uint64_t total_steps(const Schedule &schedule);
double longest_step(const Schedule &schedule);

} // namespace MicroMacro::internal
