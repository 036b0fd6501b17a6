#include "ensemble/sample.h"

#include <algorithm>

namespace MicroMacro::internal {

Sample::Sample(const Job &job)
    : times(job.timeline.size(), RunningStatistics(job.discretization.observed_size() + 1,
                                                   job.discretization.layout().n_nodes)),
      path_function(1, 1)
{
  if (const std::size_t count = job.discretization.detectors().size(); count > 0)
    readings.assign(times.size(), RunningStatistics(count, count));
}

void Sample::merge(const Sample &next)
{
  count += next.count;
  for (std::size_t k = 0; k < times.size(); ++k)
    times[k].merge(next.times[k]);
  for (std::size_t k = 0; k < readings.size(); ++k)
    readings[k].merge(next.readings[k]);
  path_function.merge(next.path_function);
  paths.insert(paths.end(), next.paths.begin(), next.paths.end());
}

bool Sample::has_shape_of(const Sample &other) const
{
  const auto are_alike = [](const std::vector<RunningStatistics> &own,
                            const std::vector<RunningStatistics> &others) {
    return std::equal(own.begin(), own.end(), others.begin(), others.end(),
                      [](const RunningStatistics &a, const RunningStatistics &b) {
                        return a.mean.size() == b.mean.size() && a.lowest.size() == b.lowest.size();
                      });
  };
  return are_alike(times, other.times) && are_alike(readings, other.readings);
}

void Sample::add(const Job &job, std::size_t output, const Lanes *values, std::size_t first,
                 std::size_t end)
{
  times[output].add(values, first, end);
  if (readings.empty())
    return;
  std::vector<Lanes> read;
  for (const NodeWeights &detector : job.discretization.detectors()) {
    Lanes &lanes = read.emplace_back();
    for (std::size_t lane = first; lane < end; ++lane)
      lanes[lane] = detector.of([&](std::size_t node) { return values[node][lane]; });
  }
  readings[output].add(read.data(), first, end);
}

} // namespace MicroMacro::internal
