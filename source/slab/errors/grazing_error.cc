#include "slab/errors/grazing_error.h"

#include "problem/parameters.h"
#include "slab/slab.h"

#include <cmath>

namespace MicroMacro::internal {

namespace {

/// The error of a velocity rule in the attenuation E₂(τ) = ∫₀¹ exp(−τ/v) dv.
double attenuation_error(const Velocities &velocities, double depth)
{
  double sum = 0;
  for (std::size_t j = 0; j < velocities.size(); ++j)
    sum += velocities.weights[j] * std::exp(-depth / std::abs(velocities.v[j]));
  return sum - std::exp(-depth) - depth * std::expint(-depth);
}

} // namespace

double grazing_error(const Trial &trial, const Trial &better, double difference)
{
  const auto &equation = dynamic_cast<const Slab &>(trial.discretization->carrier()).equation;
  const Velocities &finer =
      dynamic_cast<const Slab &>(better.discretization->carrier()).equation.velocities;
  const auto &medium = equation.medium;
  const auto &masses = equation.grid.point_masses;
  // Slow particles that have not arrived count as absorbed.
  const double rate = equation.problem.time.steady || equation.problem.groups.library
                          ? 0
                          : 1 / end_time(equation.problem);
  // Grazing particles matter only within this optical depth of a wall.
  constexpr double thin_depth = 0.1;
  double seen = 0;
  double unseen = 0;
  for (const std::size_t side : {0, 1}) {
    double depth = 0;
    for (std::size_t k = 0;
         k < masses.size() && medium.is_open(side) && medium.epsilon > 0 && depth < thin_depth;
         ++k) {
      const std::size_t q = side == 0 ? k : masses.size() - 1 - k;
      depth += masses[q] * (medium.scattering[q] / medium.epsilon +
                            medium.epsilon * (std::abs(medium.absorption[q]) + rate));
      if (!(depth > 1e-14 && depth < thin_depth))
        continue;
      const double rest = attenuation_error(finer, depth);
      const double share = masses[q] / equation.grid.length();
      seen += share * std::pow(attenuation_error(equation.velocities, depth) - rest, 2);
      unseen += share * rest * rest;
    }
  }
  // Without a source, what enters through a wall is no larger than the density, so a larger
  // difference has other causes.
  const Model &model = equation.problem.model;
  const double largest = is_zero(model.source) && model.point_sources.empty() ? 1 : HUGE_VAL;
  return seen > 0 ? std::sqrt(unseen) * std::min(largest, difference / std::sqrt(seen)) : 0;
}

} // namespace MicroMacro::internal
