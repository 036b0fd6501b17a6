#include "time/schedule.h"

#include "base/limits.h"
#include "base/text.h"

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
  const double count = std::max(1., std::ceil((end - start) / step - 1e-9));
  if (!(count + static_cast<double>(first_step) <= static_cast<double>(limits::steps)))
    throw InputError("Time/Step",
                     concat("a step of ", step, " takes ", end / step, " steps to reach t = ", end,
                            ", past the limit of ", limits::steps,
                            "; the scheme implicit allows longer steps where the noise is weak"));
  return {start, end, first_step, static_cast<std::uint64_t>(count)};
}

Schedule make_schedule(const std::vector<double> &output_times, double step)
{
  const auto times = ordered_times(output_times);
  Schedule schedule;
  for (std::size_t k = 1; k < times.size(); ++k)
    schedule.push_back(make_segment(times[k - 1], times[k], step, total_steps(schedule)));
  return schedule;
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
