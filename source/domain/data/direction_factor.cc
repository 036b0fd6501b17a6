#include "domain/data/direction_factor.h"

#include "domain/data/place_factor.h"
#include "expression/cubature/cubature.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

namespace {

/// The directions resolve a function if its samples miss the integrals over the bins by less than
/// this share in all.
constexpr double resolved_share = 0.2;

class DirectionBins : public Patches {
public:
  DirectionBins(const Directions &directions, const Arguments &others)
      : Patches(2, {axis_v, axis_vy, axis_vz}), directions(directions), others(others)
  {
    this->others[axis_v] = this->others[axis_vy] = this->others[axis_vz] = 0;
  }

  std::size_t size() const override { return directions.size(); }
  Arguments origin(std::size_t /*bin*/) const override { return others; }
  Position offset(std::size_t bin, const Position &unit) const override
  {
    const auto &[polar_span, azimuth_span] = directions.bins[bin];
    const double polar = polar_span.low + unit[0] * polar_span.width();
    const double azimuth = azimuth_span.low + unit[1] * azimuth_span.width();
    Position own = {std::sin(polar) * std::cos(azimuth), std::sin(polar) * std::sin(azimuth),
                    std::cos(polar)};
    for (std::size_t axis = 0; axis < own.size(); ++axis)
      own[axis] = std::copysign(own[axis], dot(directions.v[bin], directions.frame.axes[axis]));
    return directions.frame.in_space(own);
  }
  bool is_curved(std::size_t /*bin*/) const override { return true; }

private:
  const Directions &directions;
  Arguments others;
};

/// Adds the @p miss of a weighted sum to its @p values, in proportion to their sizes.
void spread_over(std::vector<double> &values, const std::vector<double> &weights, double miss)
{
  double size = 0;
  for (std::size_t j = 0; j < values.size(); ++j)
    size += weights[j] * std::abs(values[j]);
  for (double &value : values)
    value +=
        std::abs(miss) > sampling_tolerance * size && size > 0 ? miss / size * std::abs(value) : 0;
}

double miss_of(const std::vector<double> &values, const std::vector<double> &weights,
               const std::vector<double> &integrals)
{
  return std::accumulate(integrals.begin(), integrals.end(), 0.) -
         std::inner_product(values.begin(), values.end(), weights.begin(), 0.);
}

} // namespace

DirectionFactor::DirectionFactor(const Formula &formula, const Directions &directions,
                                 const Arguments &others, double n_factors)
    : directions(directions)
{
  PhasePoint place = as_point(others);
  for (const Position &v : directions.v) {
    place.v = v;
    samples.push_back(formula.evaluate(as_arguments(place)));
  }
  if ((formula.axes() & ~velocity_axes) != 0 && looks_broad(formula, others))
    return;

  parts_of_bin.resize(directions.size());
  const DirectionBins bins(directions, others);
  const Cubature cubature(formula, bins, others[axis_t], tolerance_of_each(n_factors),
                          *Communicator::alone());
  relative_error = cubature.relative_error;
  // In the plane, the directions cover half of the sphere.
  const double area = directions.dimension == 2 ? 2 * M_PI : 4 * M_PI;
  for (std::size_t j = 0; j < directions.size(); ++j) {
    bin_has_jump.push_back(cubature.of_patches[j].has_jump);
    cubature.for_each_part(j, [&](const Position &unit, double part) {
      parts_of_bin[j].push_back({bins.offset(j, unit), part / area});
    });
  }
}

/// Whether the formula has no jump, and its bounds are not far above its mean.
bool DirectionFactor::looks_broad(const Formula &formula, const Arguments &others) const
{
  constexpr double largest_peak = 20;
  Box box = box_at(others);
  box[axis_v] = box[axis_vy] = box[axis_vz] = {-1, 1};
  const Range range = formula.range(box);
  double mean = 0;
  for (std::size_t j = 0; j < samples.size(); ++j)
    mean += directions.weights[j] * std::abs(samples[j]);
  return range.stepwise == 0 && std::max(range.high, -range.low) <= largest_peak * mean;
}

/// Only the bins with a weight count.
bool DirectionFactor::resolves(const std::vector<double> &integrals,
                               const std::vector<double> &weights) const
{
  double miss = 0;
  double size = 0;
  for (std::size_t j = 0; j < samples.size(); ++j) {
    if (weights[j] > 0 && bin_has_jump[j])
      return false;
    miss += std::abs(integrals[j] - (weights[j] > 0 ? weights[j] * samples[j] : 0));
    size += std::abs(integrals[j]);
  }
  return miss <= resolved_share * size;
}

std::vector<double> DirectionFactor::with_its_average() const
{
  if (parts_of_bin.empty())
    return samples;
  std::vector<double> integrals(samples.size());
  for (std::size_t j = 0; j < samples.size(); ++j)
    for (const Part &part : parts_of_bin[j])
      integrals[j] += part.amount;
  std::vector<double> values = samples;
  if (resolves(integrals, directions.weights))
    spread_over(values, directions.weights, miss_of(values, directions.weights, integrals));
  else
    std::transform(integrals.begin(), integrals.end(), directions.weights.begin(), values.begin(),
                   std::divides<>());
  return values;
}

std::vector<double> DirectionFactor::with_its_current(const Position &normal) const
{
  // A direction that nearly grazes the wall would need a huge f to carry the current of its bin.
  constexpr double least_cosine = 1e-3;
  const std::size_t n = samples.size();
  std::vector<double> weights(n);
  std::vector<double> values(n);
  std::vector<double> currents(n);
  for (std::size_t j = 0; j < n; ++j) {
    weights[j] = directions.weights[j] * std::max(0., -dot(directions.v[j], normal));
    values[j] = weights[j] > 0 ? samples[j] : 0;
    if (parts_of_bin.empty())
      continue;
    double current = 0;
    for (const Part &part : parts_of_bin[j])
      current += part.amount * std::max(0., -dot(part.v, normal));
    const auto closeness = [&](std::size_t k) {
      return dot(directions.v[k], normal) < -least_cosine ? dot(directions.v[k], directions.v[j])
                                                          : -HUGE_VAL;
    };
    std::size_t carrier = j;
    for (std::size_t k = 0; k < n && current != 0 && closeness(j) < 0; ++k)
      carrier = closeness(k) > closeness(carrier) + 1e-12 ? k : carrier;
    currents[carrier] += current;
  }
  if (parts_of_bin.empty())
    return values;
  if (!resolves(currents, weights)) {
    for (std::size_t j = 0; j < n; ++j)
      values[j] = weights[j] > 0 ? currents[j] / weights[j] : 0;
    return values;
  }
  // An isotropic inflow keeps its f, so that a constant stays constant, and so has the error that
  // the directions make in the current of f = 1, which is 1/4. A smooth inflow may have as much.
  const double size =
      std::accumulate(currents.begin(), currents.end(), 0.,
                      [](double sum, double current) { return sum + std::abs(current); });
  const double allowed =
      size * std::abs(4 * std::accumulate(weights.begin(), weights.end(), 0.) - 1);
  const double miss = miss_of(values, weights, currents);
  spread_over(values, weights, miss - std::clamp(miss, -allowed, allowed));
  return values;
}

} // namespace MicroMacro::internal
