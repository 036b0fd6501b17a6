#include "velocity/directions.h"

#include "algebra/quadrature.h"
#include "base/limits.h"
#include "base/text.h"
#include "velocity/collision_matrix.h"

#include <micromacro/base/error.h>

#include <cmath>
#include <numeric>

namespace MicroMacro::internal {

Directions::Directions(const VelocitySettings &settings, unsigned dimension)
    : dimension(dimension), order(settings.points)
{
  const bool has_quadrants = settings.quadrature == VelocityRule::double_gauss;
  if (!has_quadrants && settings.quadrature != VelocityRule::gauss)
    throw InputError("Velocity/Quadrature", "this rule is for a slab; use gauss or double-gauss");
  limits::require_range("Velocity/Points", order, 2, limits::direction_order);
  if (order % 2 != 0)
    throw InputError(
        "Velocity/Points",
        concat("an odd order, ", order, ", would put directions along the axes; use an even one"));

  const unsigned half = order / 2;
  const QuadratureRule cosines = gauss_rule(order);
  QuadratureRule azimuths = gauss_rule(half);
  for (unsigned k = 0; k < half && !has_quadrants; ++k) {
    azimuths.points[k] = (k + 0.5) / half;
    azimuths.weights[k] = 1. / half;
  }
  for (unsigned signs = 0; signs < (1U << dimension); ++signs)
    for (unsigned k = 0; k < half; ++k)
      for (unsigned i = half; i < order; ++i) {
        const double z = 2 * cosines.points[i] - 1;
        const double radius = std::sqrt(1 - z * z);
        auto &direction =
            v.emplace_back(std::array{radius * std::cos(M_PI_2 * azimuths.points[k]),
                                      radius * std::sin(M_PI_2 * azimuths.points[k]), z});
        for (unsigned axis = 0; axis < dimension; ++axis)
          direction[axis] *= ((signs >> axis) & 1U) != 0 ? -1 : 1;
        const auto sum_before = [](const QuadratureRule &rule, unsigned end) {
          return std::accumulate(rule.weights.begin(), rule.weights.begin() + end, 0.);
        };
        const auto polar_angle = [&](unsigned end) {
          return end == order ? 0 : std::acos(2 * sum_before(cosines, end) - 1);
        };
        bins.push_back({{polar_angle(i + 1), polar_angle(i)},
                        {M_PI_2 * sum_before(azimuths, k), M_PI_2 * sum_before(azimuths, k + 1)}});
        weights.push_back(2 * cosines.weights[i] * azimuths.weights[k] / (1U << dimension));
      }
}

std::size_t Directions::opposite(std::size_t j) const
{
  const std::size_t per_quadrant = size() >> dimension;
  return size() - per_quadrant * (j / per_quadrant + 1) + j % per_quadrant;
}

Matrix<double> Directions::harmonics(unsigned last, std::vector<unsigned> &degrees) const
{
  std::vector<std::vector<double>> rows;
  Matrix<double> kept(0, size());
  const auto inner_product = [&](const std::vector<double> &a, const std::vector<double> &b) {
    double sum = 0;
    for (std::size_t j = 0; j < size(); ++j)
      sum += weights[j] * a[j] * b[j];
    return sum;
  };
  for (unsigned l = 0; l <= last; ++l)
    // The harmonics that are odd in z vanish in the plane.
    for (int m = -static_cast<int>(l); m <= static_cast<int>(l); m += dimension == 2 ? 2 : 1) {
      std::vector<double> row;
      for (const auto &[x, y, z] : v)
        row.push_back(std::sph_legendre(l, std::abs(m), std::acos(z)) *
                      (m < 0 ? std::sin(m * std::atan2(y, x)) : std::cos(m * std::atan2(y, x))));
      const double before = inner_product(row, row);
      for (std::size_t pass = 0; pass < 2 * rows.size(); ++pass) {
        const auto &lower = rows[pass % rows.size()];
        const double overlap = inner_product(row, lower);
        for (std::size_t j = 0; j < size(); ++j)
          row[j] -= overlap * lower[j];
      }
      const double square = inner_product(row, row);
      if (!(square > 1e-12 * before && before > 1e-20))
        continue;
      for (double &value : row)
        value /= std::sqrt(square);
      rows.push_back(row);
      if (l < 2)
        continue;
      degrees.push_back(l);
      kept.entries.insert(kept.entries.end(), row.begin(), row.end());
      ++kept.rows;
    }
  return kept;
}

std::vector<double> eigenvalues_of(const CollisionKernel &kernel, unsigned last)
{
  // Making the slab's matrix checks the kernel. That matrix is diagonal in the Legendre polynomials
  // if the kernel is.
  const Velocities slab({VelocityRule::gauss, std::max(2 * last, 16U) + 2});
  const KernelMixture mixture = {{{std::shared_ptr<void>(), &kernel}, 1.}};
  const CollisionSpectrum spectrum = collision_spectrum(mixture, slab);
  std::vector<double> eigenvalues(last + 1);
  if (const auto *by_eigenvalues = dynamic_cast<const KernelByEigenvalues *>(&kernel)) {
    for (unsigned l = 1; l <= last; ++l)
      eigenvalues[l] = by_eigenvalues->eigenvalue(l);
    return eigenvalues;
  }
  const auto matrix = collision_matrix(mixture, slab);
  const auto &p = slab.orthonormal_polynomials();
  for (unsigned l = 1; l <= last; ++l) {
    std::vector<double> image(slab.size());
    for (std::size_t i = 0; i < slab.size(); ++i) {
      image[i] = std::inner_product(&p(l, 0), &p(l, 0) + slab.size(), &matrix(i, 0), 0.);
      eigenvalues[l] += slab.weights[i] * p(l, i) * image[i];
    }
    for (std::size_t i = 0; i < slab.size(); ++i)
      if (std::abs(image[i] - eigenvalues[l] * p(l, i)) > 1e-7 * spectrum.radius)
        throw InputError(kernel.parameter_at_fault(),
                         "the kernel is not diagonal in the Legendre polynomials, so it comes from "
                         "no function of the scattering angle, and has no meaning beyond a slab");
  }
  return eigenvalues;
}

} // namespace MicroMacro::internal
