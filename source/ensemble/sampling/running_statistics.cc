#include "ensemble/sampling/running_statistics.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

RunningStatistics::RunningStatistics(std::size_t n_quantities, std::size_t n_with_spread)
    : mean(n_quantities), squared_deviations(n_with_spread), lowest(n_with_spread, HUGE_VAL),
      highest(n_with_spread, -HUGE_VAL)
{
}

void RunningStatistics::add(const Lanes *samples, std::size_t first, std::size_t end)
{
  Lanes weights{};
  for (std::size_t lane = first; lane < end; ++lane)
    weights[lane] = 1 / static_cast<double>(++count);
  for (std::size_t k = 0; k < lowest.size(); ++k)
    for (std::size_t lane = first; lane < end; ++lane) {
      const double sample = samples[k][lane];
      const double deviation = sample - mean[k];
      mean[k] += weights[lane] * deviation;
      squared_deviations[k] += deviation * (sample - mean[k]);
      lowest[k] = std::min(lowest[k], sample);
      highest[k] = std::max(highest[k], sample);
    }
  for (std::size_t k = lowest.size(); k < mean.size(); ++k) {
    double running = mean[k];
    for (std::size_t lane = first; lane < end; ++lane)
      running += weights[lane] * (samples[k][lane] - running);
    mean[k] = running;
  }
}

void RunningStatistics::merge(const RunningStatistics &other)
{
  if (other.count == 0)
    return;
  const double weight = static_cast<double>(other.count) / static_cast<double>(count + other.count);
  for (std::size_t k = 0; k < lowest.size(); ++k) {
    const double gap = other.mean[k] - mean[k];
    squared_deviations[k] +=
        other.squared_deviations[k] + static_cast<double>(count) * weight * gap * gap;
    lowest[k] = std::min(lowest[k], other.lowest[k]);
    highest[k] = std::max(highest[k], other.highest[k]);
  }
  for (std::size_t k = 0; k < mean.size(); ++k)
    mean[k] += weight * (other.mean[k] - mean[k]);
  count += other.count;
}

double RunningStatistics::variance(std::size_t k) const
{
  return count < 2 ? NAN : squared_deviations[k] / static_cast<double>(count - 1);
}

double RunningStatistics::standard_error(std::size_t k) const
{
  return std::sqrt(variance(k) / static_cast<double>(count));
}

} // namespace MicroMacro::internal
