#include "ensemble/sampling/sample_warnings.h"

#include "base/text.h"

#include <boost/math/distributions/students_t.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace MicroMacro::internal {
namespace {

/// How far the sample's mean is from the exact one at the worst node, in standard errors.
/// Differences that rounding could explain do not count.
double distance_from_exact(const Communicator &team, const Statistics &statistics)
{
  double largest = 0;
  for (const double value : statistics.exact_mean)
    largest = std::max(largest, std::abs(value));
  largest = team.maximum(largest);
  double distance = 0;
  for (std::size_t i = 0; i < statistics.exact_mean.size(); ++i) {
    const double gap = std::abs(statistics.mean.density[i] - statistics.exact_mean[i]);
    if (gap > 1e-6 * largest)
      distance = std::max(distance, gap / statistics.standard_error[i]);
  }
  return team.maximum(distance);
}

/// The share of the variance, summed over the nodes, that comes from the most extreme path at each.
/// Empty unless that share is too large.
std::optional<double> excessive_share_of_extremes(const Discretization &discretization,
                                                  const RunningStatistics &sample)
{
  double extremes = 0;
  double total = 0;
  double size = 0;
  const Space &space = discretization.space();
  for (std::size_t i = 0; i < space.layout().n_nodes; ++i) {
    if (i % (space.layout().n_nodes / space.n_groups()) >= space.n_own_nodes())
      continue;
    const double mean = sample.mean[i];
    extremes += std::pow(std::max(sample.highest[i] - mean, mean - sample.lowest[i]), 2);
    total += sample.squared_deviations[i];
    size += mean * mean;
  }
  for (double *sum : {&extremes, &total, &size})
    discretization.team().sum(sum, 1);
  // A log-normal distribution of this width has a kurtosis of about (1 + variance/mean²)⁴. A
  // kurtosis above n/4 leaves the variance uncertain by half, and then a smaller share is already a
  // bad sign.
  const auto n = static_cast<double>(sample.count);
  const bool is_wide = std::pow(1 + total / (n - 1) / size, 4) > n / 4;
  // A path at five standard deviations has the share 25/n, which a normal sample does not reach.
  const double largest_share = std::max(is_wide ? 0.05 : 0.4, 25 / n);
  const bool is_only_rounding = !(total > 1e-20 * size);
  if (!is_only_rounding && extremes / total > largest_share)
    return extremes / total;
  return std::nullopt;
}

} // namespace

std::vector<std::string> sample_warnings(const Discretization &discretization, const Sample &sample,
                                         const std::vector<Statistics> &statistics)
{
  if (sample.count < 2)
    return {};
  const auto n = static_cast<double>(sample.count);
  // A sound normal sample stays within this distance at all but about one in a million nodes and
  // times.
  const double far = boost::math::quantile(boost::math::students_t(n - 1), 1 - 1e-7);

  const std::string advice = "; raise it, or use Ensemble/Method = moments";
  for (std::size_t k = 0; k < sample.times.size(); ++k)
    if (const double distance = distance_from_exact(discretization.team(), statistics[k + 1]);
        distance > far)
      return {concat("Ensemble/Realizations: at t = ", statistics[k + 1].mean.time, " the mean is ",
                     std::round(distance),
                     " standard errors from exact_mean, so the sample misses "
                     "rare large paths",
                     advice)};
  for (std::size_t k = 0; k < sample.times.size(); ++k)
    if (const auto share = excessive_share_of_extremes(discretization, sample.times[k]))
      return {concat("Ensemble/Realizations: at t = ", statistics[k + 1].mean.time,
                     " the variance rests on a few paths (the largest gives ",
                     std::round(100 * *share), " %), so the standard error is unreliable", advice)};
  return {};
}

} // namespace MicroMacro::internal
