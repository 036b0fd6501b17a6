#include "accuracy/variance_error.h"

#include "accuracy/mean_error.h"
#include "noise/brownian_paths.h"
#include "problem/state.h"
#include "time/interval.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

namespace {

/// The last lane has no noise, and holds the mean.
constexpr std::size_t n_noisy = n_lanes - 1;

/// The weight of each mode in each lane. Each lane carries one band of the modes, so that the
/// scatter of the smooth modes does not drown the errors of the rough ones. The variances of the
/// bands add up.
std::vector<Lanes> bands_of(std::size_t n_modes, double amplitude)
{
  std::vector<Lanes> weights(n_modes);
  std::size_t begin = 0;
  for (std::size_t lane = 0; lane < n_noisy; ++lane) {
    if (n_modes <= n_noisy) {
      const std::size_t mode = lane % n_modes;
      const std::size_t copies = (n_noisy - mode - 1) / n_modes + 1;
      weights[mode][lane] = amplitude / std::sqrt(copies);
      continue;
    }
    const auto end =
        std::max<std::size_t>(begin + 1, std::lround(std::pow(n_modes, lane / (n_noisy - 1.))));
    for (; begin < end; ++begin)
      weights[begin][lane] = amplitude;
  }
  return weights;
}

/// The density in each lane of a batch. Beyond a slab it has beams and rays that ρ lacks.
std::vector<Lanes> densities_of(const Discretization &discretization,
                                const std::vector<Lanes> &states)
{
  std::vector<Lanes> densities(states.begin(), states.begin() + discretization.layout().n_nodes);
  if (discretization.space().observes_whole_state())
    return densities;
  State<double> state(discretization.layout());
  std::vector<double> values(states.size());
  for (std::size_t lane = 0; lane < n_lanes; ++lane) {
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] = states[k][lane];
    state.assign(values);
    const auto observed = discretization.observer().observed(state);
    for (std::size_t node = 0; node < densities.size(); ++node)
      densities[node][lane] = observed[node];
  }
  return densities;
}

/// An entry of Response::fields, from the @p states of the batches, whose noise was times @p unit.
std::vector<std::vector<double>> fields_of(const Discretization &discretization,
                                           const std::vector<std::vector<Lanes>> &states,
                                           double unit)
{
  const bool is_singular = has_singular_density(discretization);
  std::vector fields(is_singular ? states.size() * n_noisy : 1,
                     std::vector<double>(discretization.layout().n_nodes));
  for (std::size_t batch = 0; batch < states.size(); ++batch) {
    const auto densities = densities_of(discretization, states[batch]);
    for (std::size_t node = 0; node < densities.size(); ++node)
      for (std::size_t lane = 0; lane < n_noisy; ++lane) {
        const double deviation = (densities[node][lane] - densities[node][n_noisy]) / unit;
        if (is_singular)
          fields[batch * n_noisy + lane][node] = deviation;
        else
          fields[0][node] += deviation * deviation;
      }
  }
  return fields;
}

/// The mean variance of two responses in a region.
struct RegionVariances {
  double own;
  double better;
};

/// Those of each region that has a volume, by (output time, region).
std::vector<std::vector<RegionVariances>> in_regions(const Response &response,
                                                     const Response &better)
{
  const std::size_t n_fields = better.fields[0].size();
  // Each region has its volume, and then for each time the integrals of both responses' fields.
  const std::size_t n_sums = 1 + 2 * n_fields * better.fields.size();
  std::vector<double> sums;
  response.discretization->space().overlap(
      better.discretization->space(), [&](const SharedPoint &point) {
        sums.resize(std::max(sums.size(), (point.region + 1) * n_sums));
        double *sum = &sums[point.region * n_sums];
        *sum++ += point.weight;
        for (std::size_t k = 0; k < better.fields.size(); ++k) {
          for (const auto &field : response.fields[k])
            *sum++ += point.weight * point.first.of(field);
          for (const auto &field : better.fields[k])
            *sum++ += point.weight * point.second.of(field);
        }
      });
  const Communicator &team = better.discretization->team();
  sums.resize(static_cast<std::size_t>(team.maximum(static_cast<double>(sums.size()))));
  team.sum(sums.data(), sums.size());

  const bool is_singular = has_singular_density(*better.discretization);
  std::vector<std::vector<RegionVariances>> regions(better.fields.size());
  for (std::size_t first = 0; first < sums.size(); first += n_sums) {
    const double volume = sums[first];
    const auto variance_of = [&](std::size_t place) {
      const double *of_fields = &sums[first + 1 + place * n_fields];
      return is_singular ? std::inner_product(of_fields, of_fields + n_fields, of_fields, 0.) /
                               (volume * volume)
                         : *of_fields / volume;
    };
    for (std::size_t k = 0; k < regions.size() && volume > 0; ++k)
      regions[k].push_back({variance_of(2 * k), variance_of(2 * k + 1)});
  }
  return regions;
}

} // namespace

Response linear_response(const std::shared_ptr<const Discretization> &discretization,
                         const Schedule &schedule, unsigned substeps, unsigned n_batches,
                         const Interrupt &interrupt)
{
  const NoiseField &noise = discretization->noise();
  // The noise is scaled to change a path by 1e-4 over the run, so that the response is linear.
  const auto bands = bands_of(noise.n_modes(), 1e-4 / std::sqrt(schedule.back().end));
  NoiseSettings draws;
  draws.substeps = substeps;
  const BrownianPaths paths(draws, noise.n_modes(), 0);
  NoiseBuffers buffers = noise.make_buffers();
  const double unit = 1 / std::sqrt(discretization->noise().largest_variance());

  std::vector<std::vector<Lanes>> states(n_batches, in_all_lanes(discretization->initial_state()));
  std::vector<Lanes> work;
  StepperCache<double> cache(*discretization);
  Response response{discretization, {}};
  for (const Segment &segment : schedule) {
    cache.keep_at_most(3);
    const OutputInterval<double> interval(cache, {segment});
    work.resize(interval.work_size());
    for (std::size_t batch = 0; batch < n_batches; ++batch)
      for (std::uint64_t k = 0; k < interval.n_stages(); ++k) {
        interrupt.poll();
        const auto stage = interval.stage(k);
        paths.draw(batch * n_lanes, stage.noise_step.value_or(0), buffers);
        for (std::size_t mode = 0; mode < bands.size(); ++mode)
          for (std::size_t lane = 0; lane < n_lanes; ++lane)
            buffers.normals[mode][lane] *= unit * bands[mode][lane];
        noise.make_factor({stage.noise_step ? stage.law.step : 0, 0, 0, false}, buffers);
        for (std::size_t site = 0; site < buffers.factor.size(); ++site)
          for (double &factor : buffers.factor[site].values)
            factor += stage.stepper.mean_factor[site];
        stage.stepper.advance_batch({states[batch].data(), buffers.factor.data(), work.data()},
                                    stage.start);
      }
    if (segment.ends_at_output != 0)
      response.fields.push_back(fields_of(*discretization, states, unit));
  }
  return response;
}

double variance_difference(const Response &response, const Response &better)
{
  if (response.discretization->noise().n_modes() != better.discretization->noise().n_modes())
    return NAN;
  const auto regions = in_regions(response, better);
  std::vector<double> largest(regions.size());
  for (std::size_t k = 0; k < regions.size(); ++k)
    for (const RegionVariances &region : regions[k])
      largest[k] = std::max(largest[k], region.better);
  // A region counts with at least a tenth of the largest variance of its time, and a time with at
  // least the rounding of the largest of all.
  const double least = std::max(1e-300, 1e-16 * *std::max_element(largest.begin(), largest.end()));
  double difference = 0;
  for (std::size_t k = 0; k < regions.size(); ++k)
    for (const RegionVariances &region : regions[k])
      difference = std::max(difference, std::abs(region.own - region.better) /
                                            std::max({region.better, 0.1 * largest[k], least}));
  return std::min(difference, 1e6);
}

double error_of_factor_law(const Equation &equation, const Schedule &schedule)
{
  const double c = equation.noise().largest_variance();
  // `spread` is the logarithm of the second moment over the squared mean, whose exact value is c t.
  double spread = 0;
  double error = 0;
  for (const Segment &segment : schedule) {
    const FactorLaw law = factor_law(equation.problem(), segment.step());
    if (law.exponential)
      return 0;
    spread += segment.n_steps *
              std::log1p(law.step * c / std::pow(law.offset + law.variance_weight * c, 2));
    const double exact = c * segment.end;
    if (segment.ends_at_output != 0)
      error = std::max(error, std::abs(std::expm1(spread - exact) / std::expm1(-exact)));
  }
  return error;
}

Schedule first_steps(const Schedule &schedule, std::uint64_t count)
{
  Schedule first;
  for (Segment segment : schedule) {
    if (segment.first_step >= count)
      break;
    if (segment.first_step + segment.n_steps > count) {
      segment.end = segment.start + (count - segment.first_step) * segment.step();
      segment.n_steps = count - segment.first_step;
    }
    first.push_back(segment);
  }
  first.back().ends_at_output = 1;
  return first;
}

} // namespace MicroMacro::internal
