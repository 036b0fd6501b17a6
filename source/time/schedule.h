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
  /// The number of the segment's first step. Steps are counted across segments, and their numbers
  /// select the noise.
  std::uint64_t first_step = 0;
  std::uint64_t n_steps = 0;
  std::uint8_t ends_at_output = 1;
  /// Whether the implicit scheme starts and ends with half a step, as noise needs it to.
  std::uint8_t is_split = 1;
};

using Schedule = std::vector<Segment>;

/// The list 0, followed by the positive @p times in ascending order, each once.
std::vector<double> ordered_times(std::vector<double> times);

/// The segment with the fewest equal steps of at most @p step. Throws an InputError if their number
/// is past the limit.
Segment make_segment(double start, double end, double step, std::uint64_t first_step);

/// Segments from @p start to each of the ascending output times @p ends, with steps of at most
/// @p step. A segment also ends at each of @p stops on the way.
Schedule make_schedule(double start, const std::vector<double> &ends,
                       const std::vector<double> &stops, double step, std::uint64_t first_step = 0);

/// Segments from t = 0 to @p output_times, which may be in any order.
Schedule make_schedule(const std::vector<double> &output_times, double step,
                       const std::vector<double> &stops = {});

/// The schedule of a steady run: one step of infinite length.
inline Schedule steady_schedule()
{
  return {{0, HUGE_VAL, 0, 1, 1, 0}};
}

/// A copy of the schedule with @p factor times as many steps in each segment, rounded up.
Schedule with_more_steps(Schedule schedule, double factor);

/// A copy of the schedule whose segments also end at @p stops. No step gets longer.
Schedule with_stops(const Schedule &schedule, const std::vector<double> &stops);

std::uint64_t total_steps(const Schedule &schedule);
double longest_step(const Schedule &schedule);

} // namespace MicroMacro::internal
