#include "ensemble/low_rank/rank_control.h"

#include "base/text.h"
#include "machine/resources.h"
#include "problem/detectors.h"

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace MicroMacro::internal {
namespace {

/// The steps and the cuts know a state to about 1e-8 of its largest value, and so a variance to the
/// square of that.
constexpr double least_brightness = 1e-16;

/// A detector this much fainter than the sites that the cuts attend to needs other weights, and
/// not a higher rank.
constexpr double faint_share = 1e-2;

std::string name_of_detector(const Discretization &discretization, std::size_t index)
{
  const Detectors &detectors = discretization.problem().detectors;
  const std::size_t n_probes = detectors.probes.size();
  const std::size_t n_groups = discretization.space().n_groups();
  if (index >= n_groups * n_probes)
    return in_quotes(integral_names(detectors)[index - n_groups * n_probes]);
  return concat("probe ", index % n_probes + 1,
                n_groups > 1 ? concat(" in group ", index / n_probes + 1) : "");
}

/// For each detector, what it would read of this @p density if none of its terms cancelled.
std::vector<double> sizes_of_readings(const Discretization &discretization,
                                      std::vector<double> density)
{
  const Space &space = discretization.space();
  density.resize(space.layout().size());
  const auto observed = discretization.observer().observed_of(density);
  // A wall integral has no terms at the nodes.
  auto sizes = read_detectors(space, [&](std::size_t k) { return observed[k]; });
  std::vector<double> sums;
  for (const NodeWeights &detector : space.detectors()) {
    double &sum = sums.emplace_back();
    for (const auto &[node, weight] : detector.terms)
      sum += node < space.layout().n_nodes ? std::abs(weight) * density[node] : 0;
  }
  space.team().sum(sums.data(), sums.size());
  for (std::size_t k = 0; k < sizes.size(); ++k)
    sizes[k] = std::max(std::abs(sizes[k]), sums[k]);
  return sizes;
}

} // namespace

std::pair<RankControl::Shortfall, RankControl::Shortfall>
RankControl::shortfalls(const LostVariance &loss) const
{
  const Discretization &discretization = job.discretization;
  const Communicator &team = discretization.team();
  const std::size_t n_values = discretization.layout().n_nodes;
  const std::size_t n_nodes = n_values / discretization.space().n_groups();
  Shortfall worst;
  Shortfall worst_faint;
  std::vector<double> deviations(n_values);
  std::vector<double> largest_deviations(n_values);
  for (std::size_t first = 0; first < n_values; first += n_nodes) {
    const auto largest_of = [&](const std::vector<double> &values) {
      return team.maximum(*std::max_element(&values[first], &values[first] + n_nodes));
    };
    const double largest = largest_of(loss.whole);
    if (largest > 0)
      worst.error = std::max(worst.error, largest_of(loss.lost) / largest);
    std::fill_n(&largest_deviations[first], n_nodes, std::sqrt(largest));
    for (std::size_t k = first; k < first + n_nodes; ++k)
      deviations[k] = std::sqrt(loss.whole[k]);
  }
  if (discretization.space().detectors().empty())
    return {worst, worst_faint};

  const auto sizes = sizes_of_readings(discretization, deviations);
  const auto largest_sizes = sizes_of_readings(discretization, largest_deviations);
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    const double whole = loss.whole[n_values + k];
    // Such a variance vanishes by symmetry.
    if (whole <= least_brightness * sizes[k] * sizes[k])
      continue;
    const double error = loss.lost[n_values + k] / whole;
    const double brightness = std::pow(sizes[k] / largest_sizes[k], 2);
    if (Shortfall &so_far = brightness < least_brightness ? worst_faint : worst;
        error > so_far.error)
      so_far = {error, name_of_detector(discretization, k), brightness};
  }
  return {worst, worst_faint};
}

/// Why twice the rank is no remedy, with advice. Empty if it is one.
std::string RankControl::obstacle_to_growth() const
{
  if (job.rank != EnsembleSettings::automatic_rank)
    return "raise it, or use auto";
  // Beyond the columns that U needs, a higher rank still brings more pairs and modes of the noise.
  constexpr std::uint64_t most_spare = 8;
  if (factor.rank >= most_spare * factor.most_columns)
    return "more columns would not help; raise Accuracy/Variance tolerance, or use full";
  const auto bytes_for = [&](std::uint64_t rank) {
    return LowRankCovariance::bytes_for(job.discretization, rank);
  };
  const Communicator &team = job.discretization.team();
  if (team.any(bytes_for(2 * factor.rank) > memory_share(team.ranks_on_machine())))
    return "twice that would not fit in memory; spread the path over more machines, or use "
           "Ensemble/Method = monte-carlo";
  return "";
}

std::optional<CovarianceFactor> RankControl::judge(const LostVariance &loss, double time)
{
  // The samples know the loss to 25 %, so this much is added.
  constexpr double safety = 1.25;
  const auto [worst, worst_faint] = shortfalls(loss);
  const auto is_too_large = [&](const Shortfall &shortfall) {
    return safety * shortfall.error > job.variance_tolerance;
  };
  const auto describe = [&](const Shortfall &shortfall) {
    return concat("Ensemble/Rank: at the rank ", factor.rank, ", the variance of ",
                  shortfall.subject, " at t = ", time, " is too low by about ",
                  std::setprecision(2), 100 * shortfall.error, " %; ");
  };

  if (is_too_large(worst) && safety * worst.error > report.error) {
    if (job.rank == EnsembleSettings::automatic_rank &&
        worst.brightness < faint_share * factor.contrast)
      return CovarianceFactor{factor.rank, faint_share * worst.brightness};
    const std::string obstacle = obstacle_to_growth();
    if (obstacle.empty())
      return CovarianceFactor{2 * factor.rank, factor.contrast};
    report.warning = describe(worst) + obstacle;
  }
  // At earlier times, a detector is often faint only because the particles have yet to arrive.
  if (is_too_large(worst_faint) && report.warning.empty() && time == job.timeline.back().end())
    report.warning = describe(worst_faint) + "it lies too far below the largest variance for a "
                                             "low rank; use Ensemble/Method = monte-carlo";
  report.rank = factor.rank;
  report.error = std::max(report.error, safety * worst.error);
  return std::nullopt;
}

} // namespace MicroMacro::internal
