#include "algebra/chebyshev.h"

#include "algebra/eigenvalues.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace MicroMacro::internal {

unsigned SpectrumBounds::steps_for(double reduction) const
{
  const double gain_per_step = std::acosh((greatest + least) / (greatest - least));
  return static_cast<unsigned>(std::ceil(std::acosh(1 / reduction) / gain_per_step));
}

SpectrumBounds estimate_spectrum(const PreconditionedSystem &system, std::vector<double> residual,
                                 double most_condition)
{
  // The least eigenvalue has settled when a step lowers it by less than this share.
  constexpr double settled = 0.03;
  constexpr std::size_t fewest_steps = 8;
  constexpr std::size_t most_steps = 40;
  // Lanczos' values lie inside the spectrum. Above it, Chebyshev's polynomial would grow fast.
  constexpr double margin = 1.1;
  const auto product = [&](const std::vector<double> &a, const std::vector<double> &b) {
    return system.ranks.sum(std::inner_product(a.begin(), a.end(), b.begin(), 0.));
  };

  // The coefficients of conjugate gradients make Lanczos' tridiagonal matrix.
  std::vector<double> direction(residual.size());
  std::vector<double> image(residual.size());
  Matrix<double> tridiagonal(most_steps, most_steps);
  SpectrumBounds bounds{HUGE_VAL, 0};
  double last_square = 0;
  double last_length = 1;
  for (std::size_t step = 0; step < most_steps; ++step) {
    system.precondition(residual, image);
    const double square = product(residual, image);
    const double ratio = step == 0 ? 0 : square / last_square;
    for (std::size_t k = 0; k < direction.size(); ++k)
      direction[k] = image[k] + ratio * direction[k];
    system.multiply(direction, image);
    const double length = square / product(direction, image);
    if (!(square > 0 && length > 0 && std::isfinite(length)))
      return {0, 1};
    for (std::size_t k = 0; k < residual.size(); ++k)
      residual[k] -= length * image[k];
    tridiagonal(step, step) = 1 / length + ratio / last_length;
    if (step > 0)
      tridiagonal(step, step - 1) = tridiagonal(step - 1, step) = std::sqrt(ratio) / last_length;
    last_square = square;
    last_length = length;

    const auto values = symmetric_eigensystem(tridiagonal.block(0, step + 1, 0, step + 1)).values;
    const bool has_settled = step + 1 >= fewest_steps && values[0] > (1 - settled) * bounds.least;
    bounds = {values.front(), values.back()};
    if (has_settled || bounds.condition() > most_condition)
      break;
  }
  return {bounds.least / margin, bounds.greatest * margin};
}

void chebyshev_solve(const PreconditionedSystem &system, const SpectrumBounds &bounds,
                     unsigned n_steps, std::vector<double> &x)
{
  const double centre = (bounds.greatest + bounds.least) / 2;
  const double radius = (bounds.greatest - bounds.least) / 2;
  std::vector<double> residual = x;
  std::vector<double> change(x.size());
  std::vector<double> image(x.size());
  std::fill(x.begin(), x.end(), 0.);
  double ratio = radius / centre;
  for (unsigned step = 0; step < n_steps; ++step) {
    system.precondition(residual, image);
    const double next_ratio = step == 0 ? ratio : 1 / (2 * centre / radius - ratio);
    const double of_image = step == 0 ? 1 / centre : 2 * next_ratio / radius;
    for (std::size_t k = 0; k < x.size(); ++k)
      x[k] += change[k] = ratio * next_ratio * change[k] + of_image * image[k];
    ratio = next_ratio;
    if (step + 1 == n_steps)
      break;
    system.multiply(change, image);
    for (std::size_t k = 0; k < x.size(); ++k)
      residual[k] -= image[k];
  }
}

} // namespace MicroMacro::internal
