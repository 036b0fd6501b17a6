#include "ensemble/sampling/sample.h"

#include <algorithm>

namespace MicroMacro::internal {

Sample::Sample(const EnsembleJob &job)
    : times(job.timeline.size(),
            RunningStatistics(job.discretization.observer().observed_size() + 1,
                              job.discretization.layout().n_nodes)),
      path_function(1, 1)
{
  if (const std::size_t count = job.discretization.space().detectors().size(); count > 0)
    readings.assign(times.size(), RunningStatistics(count, count));
  if (!job.quantile_levels.empty())
    sketches.assign(times.size(),
                    std::vector<QuantileSketch>(job.discretization.layout().n_nodes +
                                                job.discretization.space().detectors().size()));
}

void Sample::clear()
{
  count = 0;
  for (auto *list : {&times, &readings})
    for (RunningStatistics &one : *list)
      one = {one.mean.size(), one.lowest.size()};
  for (auto &of_time : sketches)
    of_time.assign(of_time.size(), {});
  path_function = {1, 1};
  paths.clear();
}

void Sample::merge(const Sample &next)
{
  count += next.count;
  for (std::size_t k = 0; k < times.size(); ++k)
    times[k].merge(next.times[k]);
  for (std::size_t k = 0; k < readings.size(); ++k)
    readings[k].merge(next.readings[k]);
  for (std::size_t k = 0; k < sketches.size(); ++k)
    for (std::size_t i = 0; i < sketches[k].size(); ++i)
      sketches[k][i].merge(next.sketches[k][i]);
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
  return are_alike(times, other.times) && are_alike(readings, other.readings) &&
         std::equal(sketches.begin(), sketches.end(), other.sketches.begin(), other.sketches.end(),
                    [](const auto &a, const auto &b) { return a.size() == b.size(); });
}

void Sample::add(const EnsembleJob &job, std::size_t output, const Lanes *values, std::size_t first,
                 std::size_t end)
{
  times[output].add(values, first, end);

  std::vector<Lanes> read(job.discretization.space().detectors().size());
  for (std::size_t lane = first; lane < end && !read.empty(); ++lane) {
    const auto of_lane =
        read_detectors(job.discretization.space(), [&](std::size_t k) { return values[k][lane]; });
    for (std::size_t k = 0; k < read.size(); ++k)
      read[k][lane] = of_lane[k];
  }
  if (!read.empty())
    readings[output].add(read.data(), first, end);
  const std::size_t n_nodes = job.discretization.layout().n_nodes;
  for (std::size_t i = 0; !sketches.empty() && i < sketches[output].size(); ++i)
    for (std::size_t lane = first; lane < end; ++lane)
      sketches[output][i].add((i < n_nodes ? values[i] : read[i - n_nodes])[lane]);
}

} // namespace MicroMacro::internal
