#include "ensemble/sample.h"

#include <algorithm>

namespace MicroMacro::internal {

Sample::Sample(const Job &job)
    : times(job.timeline.size(), RunningStatistics(job.discretization.layout().size() + 1,
                                                   job.discretization.layout().n_nodes)),
      path_function(1, 1)
{
}

void Sample::merge(const Sample &next)
{
  count += next.count;
  for (std::size_t k = 0; k < times.size(); ++k)
    times[k].merge(next.times[k]);
  path_function.merge(next.path_function);
  paths.insert(paths.end(), next.paths.begin(), next.paths.end());
}

bool Sample::has_shape_of(const Sample &other) const
{
  return std::equal(times.begin(), times.end(), other.times.begin(), other.times.end(),
                    [](const RunningStatistics &a, const RunningStatistics &b) {
                      return a.mean.size() == b.mean.size() && a.lowest.size() == b.lowest.size();
                    });
}

} // namespace MicroMacro::internal
