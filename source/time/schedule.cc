#include "time/schedule.h"

#include "base/limits.h"
#include "base/text.h"
#include "expression/features.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

std::vector<double> ordered_times(std::vector<double> times)
{
  times.push_back(0);
  std::sort(times.begin(), times.end());
  // 0.3 and 3*0.1 are one time.
  times.erase(std::unique(times.begin(), times.end(),
                          [](double a, double b) { return b - a <= 1e-14 * b; }),
              times.end());
  times.front() = 0;
  return times;
}

Segment make_segment(double start, double end, double step, std::uint64_t first_step)
{
  // A quotient that rounding has put just above a whole number must not add a step.
  const double count = std::max(1., std::ceil((end - start) / step - 1e-9));
  if (!(count + static_cast<double>(first_step) <= static_cast<double>(limits::steps)))
    throw InputError("Time/Step",
                     concat("a step of ", step, " takes ", end / step, " steps to reach t = ", end,
                            ", past the limit of ", limits::steps,
                            "; the scheme implicit allows longer steps where the noise is weak"));
  return {start, end, first_step, static_cast<std::uint64_t>(count)};
}

Schedule make_schedule(double start, const std::vector<double> &ends,
                       const std::vector<double> &stops, double step, std::uint64_t first_step)
{
  Schedule schedule;
  const auto go_to = [&](double end, bool is_output) {
    schedule.push_back(make_segment(start, end, step, first_step));
    schedule.back().ends_at_output = is_output ? 1 : 0;
    first_step += schedule.back().n_steps;
    start = end;
  };
  auto stop = std::upper_bound(stops.begin(), stops.end(), start);
  for (const double end : ends) {
    for (; stop != stops.end() && *stop < end; ++stop)
      if (are_apart(*stop, start) && are_apart(*stop, end))
        go_to(*stop, false);
    go_to(end, true);
  }
  return schedule;
}

Schedule make_schedule(const std::vector<double> &output_times, double step,
                       const std::vector<double> &stops)
{
  const auto times = ordered_times(output_times);
  return make_schedule(0, {times.begin() + 1, times.end()}, stops, step);
}

Schedule with_more_steps(Schedule schedule, double factor)
{
  std::uint64_t first_step = 0;
  for (auto &segment : schedule) {
    segment.first_step = first_step;
    segment.n_steps =
        static_cast<std::uint64_t>(std::ceil(factor * static_cast<double>(segment.n_steps)));
    first_step += segment.n_steps;
  }
  return schedule;
}

Schedule with_stops(const Schedule &schedule, const std::vector<double> &stops)
{
  Schedule cut;
  for (const Segment &segment : schedule) {
    for (Segment part :
         make_schedule(segment.start, {segment.end}, stops, segment.step(), total_steps(cut))) {
      part.is_split = segment.is_split;
      part.ends_at_output &= segment.ends_at_output;
      cut.push_back(part);
    }
  }
  return cut;
}

std::uint64_t total_steps(const Schedule &schedule)
{
  return schedule.empty() ? 0 : schedule.back().first_step + schedule.back().n_steps;
}

double longest_step(const Schedule &schedule)
{
  double longest = 0;
  for (const auto &segment : schedule)
    longest = std::max(longest, segment.step());
  return longest;
}

} // namespace MicroMacro::internal
