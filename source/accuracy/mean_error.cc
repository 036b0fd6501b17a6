#include "accuracy/mean_error.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// The error at each time is relative to the solution at that time, but to no less than this share
/// of the largest solution.
constexpr double least_size = 1e-12;
/// The relative size of rounding errors in a sum.
constexpr double rounding = 1e-14;

/// The L² norms of the difference and of the solution at one output time, and the solution's
/// average.
struct Norms {
  double difference = 0;
  double size = 0;
  double mean = 0;
};

/// A relative difference. It is capped, so that it stays finite where the size is 0.
double ratio(double difference, double size)
{
  return difference <= 0 ? 0 : std::min(difference / size, 1e6);
}

std::vector<Norms> density_norms(const Trial &trial, const std::vector<const Fields *> &own,
                                 const Trial &better)
{
  const Communicator &team = better.discretization->team();
  // Squares of tiny or huge densities would leave the range of a double.
  std::vector<double> units;
  for (const Fields &fields : better.means) {
    double largest = 1e-290;
    for (const auto *density : {&fields.density, &own[units.size()]->density})
      for (const double value : *density)
        largest = std::max(largest, std::abs(value));
    units.push_back(team.maximum(largest));
  }
  std::vector<Norms> norms(own.size());
  double volume = 0;
  trial.discretization->space().overlap(
      better.discretization->space(), [&](const SharedPoint &point) {
        volume += point.weight;
        for (std::size_t k = 0; k < own.size(); ++k) {
          const double value = point.second.of(better.means[k].density) / units[k];
          norms[k].difference +=
              point.weight * std::pow(point.first.of(own[k]->density) / units[k] - value, 2);
          norms[k].size += point.weight * value * value;
          norms[k].mean += point.weight * value;
        }
      });
  volume = team.sum(volume);
  for (std::size_t k = 0; k < norms.size(); ++k)
    norms[k] = {units[k] * std::sqrt(team.sum(norms[k].difference) / volume),
                units[k] * std::sqrt(team.sum(norms[k].size) / volume),
                units[k] * team.sum(norms[k].mean) / volume};
  return norms;
}

/// The largest difference of a current through a wall, and the size that it is measured against.
Norms current_norms(const Discretization &coarse, const Fields &own, const Discretization &fine,
                    const Fields &better)
{
  Norms norms{0, fine.largest_inflow(better.time)};
  const auto currents = coarse.observer().wall_currents(own);
  const auto better_currents = fine.observer().wall_currents(better);
  for (std::size_t wall = 0; wall < currents.size(); ++wall) {
    norms.difference =
        std::max(norms.difference, std::abs(currents[wall].second - better_currents[wall].second));
    norms.size = std::max(norms.size, std::abs(better_currents[wall].second));
  }
  return norms;
}

/// The largest relative difference of a probe or an integral. A value near 0 is measured against a
/// share of what the typical density would give: a tenth for a probe, and a hundredth for an
/// integral.
double detector_difference(const Fields &own, const Discretization &fine, const Fields &better,
                           double size, double noise)
{
  double difference = 0;
  for (std::size_t k = 0; k < own.probes.size(); ++k)
    difference = std::max(difference, ratio(std::abs(own.probes[k] - better.probes[k]) - noise,
                                            std::max(std::abs(better.probes[k]), 0.1 * size)));
  for (std::size_t k = 0; k < own.integrals.size(); ++k) {
    double reach = 0;
    for (const auto &term : fine.space().detectors()[own.probes.size() + k].terms)
      reach += std::abs(term.second);
    reach = fine.team().sum(reach);
    difference =
        std::max(difference, ratio(std::abs(own.integrals[k] - better.integrals[k]) - reach * noise,
                                   std::max(std::abs(better.integrals[k]), 0.01 * reach * size)));
  }
  return difference;
}

/// The differences of the quantities, by (output time, quantity).
std::vector<std::vector<double>> quantity_differences(const Trial &trial,
                                                      const std::vector<const Fields *> &own,
                                                      const Trial &better)
{
  // A quantity that has yet to rise is measured against this share of its later size.
  constexpr double share_of_later_size = 0.01;
  const Discretization &fine = *better.discretization;
  const bool is_iterated = fine.space().dimension() > 1 || fine.problem().groups.library;
  const double noise = is_iterated ? fine.problem().solver.tolerance : rounding;
  std::vector<std::vector<double>> values;
  for (const Fields &fields : better.means)
    values.push_back(values_of_quantities(fine, fields));
  std::vector<double> largest(values[0].size());
  for (const auto &of_time : values)
    for (std::size_t q = 0; q < largest.size(); ++q)
      largest[q] = std::max(largest[q], std::abs(of_time[q]));

  std::vector<std::vector<double>> differences(own.size() - 1);
  std::vector<double> later(largest.size());
  for (std::size_t k = own.size(); --k > 0;) {
    const auto coarse = values_of_quantities(*trial.discretization, *own[k]);
    const auto scales = scales_of_quantities(fine, better.means[k]);
    for (std::size_t q = 0; q < largest.size(); ++q) {
      const double size = std::abs(values[k][q]);
      later[q] = std::max(later[q], size);
      // A quantity that is lost in the noise of its terms is 0, as far as any resolution can tell.
      const bool vanishes = std::max(size, std::abs(coarse[q])) <= 100 * noise * scales[q];
      differences[k - 1].push_back(vanishes ? 0
                                            : ratio(std::abs(coarse[q] - values[k][q]),
                                                    std::max({size, share_of_later_size * later[q],
                                                              least_size * largest[q]})));
    }
  }
  return differences;
}

/// Fills in the differences at each time by the measure that holds without goals.
void compare_all(const Trial &trial, const std::vector<const Fields *> &own, const Trial &better,
                 Differences &differences)
{
  auto densities = density_norms(trial, own, better);
  for (Norms &norms : densities)
    if (has_singular_density(*better.discretization))
      norms = {0, std::abs(norms.mean), norms.mean};
  std::vector<Norms> currents(own.size());
  double largest = 0;
  double largest_current = 0;
  // Rounding errors decay with a positive solution, but stay where its positive and negative parts
  // cancel. This is the size of such parts.
  double cancelled = 0;
  for (std::size_t k = 0; k < own.size(); ++k) {
    if (k > 0)
      currents[k] =
          current_norms(*trial.discretization, *own[k], *better.discretization, better.means[k]);
    largest = std::max(largest, densities[k].size);
    largest_current = std::max(largest_current, currents[k].size);
    // Parts cancel if the solution is far below zero somewhere, and its mean is nearly zero.
    if (const auto &rho = better.means[k].density;
        better.discretization->team().minimum(*std::min_element(rho.begin(), rho.end())) <
            -0.5 * densities[k].size &&
        densities[k].mean < 0.01 * densities[k].size)
      cancelled = std::max(cancelled, densities[k].size);
  }

  for (std::size_t k = 1; k < own.size(); ++k) {
    const double size = std::max(densities[k].size, least_size * largest);
    const double noise = rounding * std::max(10 * cancelled, size);
    // While a pulse is between the walls, their currents are negligible beside the pulse's own, so
    // they are measured against that.
    const double inner = better.discretization->observer().inner_current(better.means[k]);
    const double current =
        std::max({currents[k].size, std::clamp(largest_current, 1e-3 * inner, inner),
                  least_size * std::max(largest_current, largest)});
    const double of_field =
        has_singular_density(*better.discretization)
            ? ratio(std::abs(own[k]->mass - better.means[k].mass), std::abs(better.means[k].mass))
            : ratio(densities[k].difference - (cancelled > 0 ? noise : 0), size);
    differences.of_field = std::max(differences.of_field, of_field);
    differences.at_times.push_back(std::max(
        {of_field, ratio(currents[k].difference - noise, current),
         detector_difference(*own[k], *better.discretization, better.means[k], size, noise)}));
  }
}

} // namespace

bool has_singular_density(const Discretization &discretization)
{
  const Problem &problem = discretization.problem();
  return discretization.space().dimension() > 1 &&
         (!problem.model.point_sources.empty() || !problem.beam.pencils.empty());
}

double Differences::worst() const
{
  return at_times.empty() ? 0 : *std::max_element(at_times.begin(), at_times.end());
}

Differences Differences::times(double factor) const
{
  Differences scaled = *this;
  for (auto *list : {&scaled.at_times, &scaled.of_quantities, &scaled.signed_quantities})
    for (double &value : *list)
      value *= factor;
  scaled.of_field *= factor;
  return scaled;
}

Differences Differences::at_least(const Differences &others) const
{
  Differences greater = *this;
  for (const auto list : {&Differences::at_times, &Differences::of_quantities})
    for (std::size_t k = 0; k < (others.*list).size(); ++k)
      (greater.*list)[k] = std::max((this->*list)[k], (others.*list)[k]);
  greater.of_field = std::max(of_field, others.of_field);
  return greater;
}

Differences differences_between(const Trial &trial, const Trial &better, const Goals &goals)
{
  std::vector<const Fields *> own;
  for (const Fields &fields : better.means)
    own.push_back(
        &*std::partition_point(trial.means.begin(), trial.means.end() - 1,
                               [&](const Fields &one) { return one.time < fields.time; }));
  const auto quantities = quantities_of(*better.discretization);
  Differences differences;
  differences.of_quantities.resize(quantities.size());
  for (const auto &of_time : quantity_differences(trial, own, better)) {
    double worst = 0;
    for (std::size_t q = 0; q < quantities.size(); ++q) {
      differences.of_quantities[q] = std::max(differences.of_quantities[q], of_time[q]);
      worst = std::max(worst, quantities[q].is_among(goals) ? of_time[q] : 0);
    }
    if (!goals.empty())
      differences.at_times.push_back(worst);
  }
  if (goals.empty())
    compare_all(trial, own, better, differences);
  // An eigenvalue is what its run is for, so it counts unless the goals leave it out.
  if (goals.empty() && better.discretization->problem().time.eigenvalue != Eigenvalue::none)
    differences.at_times[0] = std::max(differences.at_times[0], differences.of_quantities.back());
  if (better.discretization->problem().time.steady) {
    const auto coarse = values_of_quantities(*trial.discretization, *own.back());
    const auto fine = values_of_quantities(*better.discretization, better.means.back());
    for (std::size_t q = 0; q < quantities.size(); ++q)
      differences.signed_quantities.push_back(
          std::copysign(differences.of_quantities[q], coarse[q] - fine[q]));
  }
  return differences;
}

Trial extrapolated(Trial trial, const Trial &halved)
{
  for (std::size_t k = 0; k < trial.means.size(); ++k)
    trial.means[k].mass = 2 * halved.means[k].mass - trial.means[k].mass;
  for (std::size_t k = 0; k < trial.means.size(); ++k)
    for (const auto member : {&Fields::density, &Fields::probes, &Fields::integrals})
      for (std::size_t i = 0; i < (trial.means[k].*member).size(); ++i)
        (trial.means[k].*member)[i] =
            2 * (halved.means[k].*member)[i] - (trial.means[k].*member)[i];
  return trial;
}

} // namespace MicroMacro::internal
