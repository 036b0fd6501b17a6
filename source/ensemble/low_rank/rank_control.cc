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

/// The samples know a loss to 25 %, so this much is added.
constexpr double safety = 1.3;

/// An estimate of the largest loss at some nodes, from @p count values of its two @p halves.
///
/// If the loss is rough, the largest of its many estimates is up to twice too high. So each half
/// says where the loss is large, and the other how large it is there.
double largest_loss(const std::array<const double *, 2> &halves, std::size_t count,
                    const Communicator &team)
{
  // A half picks the nodes that are within this share of its largest value.
  constexpr double near_largest = 0.7;
  // That mean could miss a narrow peak, so the largest estimate counts with this share.
  constexpr double share_of_peak = 0.8;
  double crossed = 0;
  for (const std::size_t picking : {0, 1}) {
    const double *own = halves[picking];
    const double least = near_largest * team.maximum(*std::max_element(own, own + count));
    std::array<double, 2> sum_and_count{};
    for (std::size_t k = 0; k < count; ++k)
      if (own[k] >= least) {
        sum_and_count[0] += halves[1 - picking][k];
        ++sum_and_count[1];
      }
    team.sum(sum_and_count.data(), sum_and_count.size());
    crossed += sum_and_count[0] / sum_and_count[1] / 2;
  }
  double peak = 0;
  for (std::size_t k = 0; k < count; ++k)
    peak = std::max(peak, (halves[0][k] + halves[1][k]) / 2);
  return std::max(safety * crossed, share_of_peak * team.maximum(peak));
}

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
    const double *whole = &loss.whole[first];
    const double largest = team.maximum(*std::max_element(whole, whole + n_nodes));
    if (largest > 0)
      worst.error = std::max(
          worst.error,
          largest_loss({&loss.lost[0][first], &loss.lost[1][first]}, n_nodes, team) / largest);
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
    const double error =
        safety * (loss.lost[0][n_values + k] + loss.lost[1][n_values + k]) / (2 * whole);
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
  const auto [worst, worst_faint] = shortfalls(loss);
  const auto is_too_large = [&](const Shortfall &shortfall) {
    return shortfall.error > job.variance_tolerance;
  };
  const auto describe = [&](const Shortfall &shortfall) {
    return concat("Ensemble/Rank: at the rank ", factor.rank, ", the variance of ",
                  shortfall.subject, " at t = ", time, " may be too low by ", std::setprecision(2),
                  std::min(99., 100 * shortfall.error), " %; ");
  };

  if (is_too_large(worst) && worst.error > report.error) {
    if (job.rank == EnsembleSettings::automatic_rank &&
        worst.brightness < faint_share * factor.contrast)
      return CovarianceFactor{factor.rank, faint_share * worst.brightness};
    const std::string obstacle = obstacle_to_growth();
    if (obstacle.empty()) {
      job.monitor.tell(describe(worst) + concat("starting again at ", 2 * factor.rank));
      return CovarianceFactor{2 * factor.rank, factor.contrast};
    }
    report.warning = describe(worst) + obstacle;
  }
  // At earlier times, a detector is often faint only because the particles have yet to arrive.
  if (is_too_large(worst_faint) && report.warning.empty() && time == job.timeline.back().end())
    report.warning = describe(worst_faint) + "it lies too far below the largest variance for a "
                                             "low rank; use Ensemble/Method = monte-carlo";
  report.rank = factor.rank;
  report.error = std::max(report.error, worst.error);
  return std::nullopt;
}

} // namespace MicroMacro::internal
