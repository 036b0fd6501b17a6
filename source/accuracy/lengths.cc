#include "accuracy/lengths.h"

#include "materials/composition.h"
#include "time/schedule.h"

#include <algorithm>

namespace MicroMacro::internal {

double shortest_time_to_output(const Problem &problem, const Features &in_time)
{
  const TimeSettings &time = problem.time;
  auto events = in_time.jumps();
  events.insert(events.begin(), 0);
  double shortest = HUGE_VAL;
  for (const double output : time.steady ? std::vector<double>() : ordered_times(time.output_times))
    if (output > 0)
      shortest = std::min(shortest, output - std::lower_bound(events.begin(), events.end(),
                                                              output * (1 - 2e-14))[-1]);
  return shortest * range_of_speeds(problem.groups.library.get()).low;
}

double LayerMedium::thickness(double room, double detail) const
{
  const double diffusive =
      std::min({shortest_time / epsilon, std::sqrt(shortest_time / (3 * scattering)),
                1 / std::sqrt(3 * scattering * absorption)});
  const double free_path = epsilon / (scattering + epsilon * epsilon * absorption);
  if (free_path < detail * std::min(diffusive, room) && !is_lit_anisotropically)
    return 30 * diffusive;
  return std::min(diffusive, cosine * free_path);
}

double longest_step_for_waves(const Problem &problem, double mean_scattering, double width)
{
  // Waves matter for about 25 mean free times, and then take four steps to cross the domain. The
  // number of steps that this may force is limited.
  const double epsilon = problem.model.epsilon;
  const auto times = ordered_times(problem.time.output_times);
  const double speed = range_of_speeds(problem.groups.library.get()).high;
  return !problem.time.steady && times.size() > 1 &&
                 mean_scattering * speed * times.back() < 25 * epsilon * epsilon
             ? std::max(epsilon * width / speed / 4, times.back() / 4096)
             : HUGE_VAL;
}

} // namespace MicroMacro::internal
