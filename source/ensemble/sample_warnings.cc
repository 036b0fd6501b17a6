#include "ensemble/sample_warnings.h"

#include "base/text.h"

#include <boost/math/distributions/students_t.hpp>

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {
namespace {

/// In standard errors, at the worst node. Differences that rounding could explain do not count.
double distance_from_exact(const Statistics &statistics)
{
  double largest = 0;
  for (const double value : statistics.exact_mean)
    largest = std::max(largest, std::abs(value));
  double distance = 0;
  for (std::size_t i = 0; i < statistics.exact_mean.size(); ++i) {
    const double gap = std::abs(statistics.mean.density[i] - statistics.exact_mean[i]);
    if (gap > 1e-6 * largest)
      distance = std::max(distance, gap / statistics.standard_error[i]);
  }
  return distance;
}

/// Whether a log-normal law as wide as the sample has a kurtosis, about (1 + variance/mean²)⁴, that
/// leaves the variance of this many paths uncertain by half.
bool is_too_wide(const RunningStatistics &sample)
{
  double variance = 0;
  double size = 0;
  for (std::size_t i = 0; i < sample.lowest.size(); ++i) {
    variance += sample.variance(i);
    size += sample.mean[i] * sample.mean[i];
  }
  return std::pow(1 + variance / size, 4) > static_cast<double>(sample.count) / 4;
}

/// The share of the variance, over all nodes, that comes from the most extreme path at each.
double share_of_extremes(const RunningStatistics &sample)
{
  double extremes = 0;
  double total = 0;
  double size = 0;
  for (std::size_t i = 0; i < sample.lowest.size(); ++i) {
    const double mean = sample.mean[i];
    extremes += std::pow(std::max(sample.highest[i] - mean, mean - sample.lowest[i]), 2);
    total += sample.squared_deviations[i];
    size += mean * mean;
  }
  return total > 1e-20 * size ? extremes / total : 0;
}

} // namespace

std::vector<std::string> sample_warnings(const Sample &sample,
                                         const std::vector<Statistics> &statistics)
{
  if (sample.count < 2)
    return {};
  const auto n = static_cast<double>(sample.count);
  // A sound normal sample passes both at all but one in about a million nodes and times.
  const double far = boost::math::quantile(boost::math::students_t(n - 1), 1 - 1e-7);
  const auto large_share = [n](const RunningStatistics &at) {
    return std::max(is_too_wide(at) ? 0.05 : 0.4, 25 / n);
  };

  const std::string advice = "; raise it, or use Ensemble/Method = moments";
  for (std::size_t k = 0; k < sample.times.size(); ++k)
    if (const double distance = distance_from_exact(statistics[k + 1]); distance > far)
      return {concat("Ensemble/Realizations: at t = ", statistics[k + 1].mean.time, " the mean is ",
                     std::round(distance),
                     " standard errors from exact_mean, so the sample misses "
                     "rare large paths",
                     advice)};
  for (std::size_t k = 0; k < sample.times.size(); ++k)
    if (const double share = share_of_extremes(sample.times[k]);
        share > large_share(sample.times[k]))
      return {concat("Ensemble/Realizations: at t = ", statistics[k + 1].mean.time,
                     " the variance rests on a few paths (the largest gives ",
                     std::round(100 * share), " %), so the standard error is unreliable", advice)};
  return {};
}

} // namespace MicroMacro::internal
