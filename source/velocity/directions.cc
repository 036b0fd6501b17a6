#include "velocity/directions.h"

#include "algebra/quadrature.h"
#include "base/limits.h"
#include "base/text.h"
#include "velocity/collision_matrix.h"

#include <micromacro/base/error.h>

#include <cmath>
#include <numeric>

namespace MicroMacro::internal {

namespace {

/// Cosines in (0, 1), ascending, with weights that sum to 1.
QuadratureRule polar_rule(VelocityRule rule, unsigned count)
{
  QuadratureRule half;
  if (rule != VelocityRule::composite || count == 1) {
    const QuadratureRule whole = gauss_rule(2 * std::size_t{count});
    for (unsigned i = count; i < 2 * count; ++i) {
      half.points.push_back(2 * whole.points[i] - 1);
      half.weights.push_back(2 * whole.weights[i]);
    }
    return half;
  }
  // Currents through walls hold the sine of the polar angle, which is smooth in the angle but not
  // in its cosine.
  half = gauss_rule(count);
  std::array<double, 3> moments{};
  for (unsigned i = 0; i < count; ++i) {
    half.weights[i] *= std::cos(M_PI_2 * half.points[i]);
    half.points[i] = std::sin(M_PI_2 * half.points[i]);
    for (unsigned k = 0; k < moments.size(); ++k)
      moments[k] += half.weights[i] * std::pow(half.points[i], 2 * k);
  }
  // The factor a + b vz² makes Π(1) = 1 and Π(vz²) = 1/3 exact, as the diffusion limit needs.
  const double determinant = moments[0] * moments[2] - moments[1] * moments[1];
  const double a = (moments[2] - moments[1] / 3) / determinant;
  const double b = (moments[0] / 3 - moments[1]) / determinant;
  for (unsigned i = 0; i < count; ++i)
    half.weights[i] *= a + b * half.points[i] * half.points[i];
  return half;
}

/// Azimuths in units of a right angle, with weights that sum to 1.
QuadratureRule azimuthal_rule(VelocityRule rule, unsigned count, unsigned sectors)
{
  if (rule == VelocityRule::gauss)
    sectors = count;
  else if (count % sectors != 0)
    sectors = 1;
  const QuadratureRule unit =
      sectors == count ? QuadratureRule{{0.5}, {1}} : gauss_rule(count / sectors);
  QuadratureRule azimuths;
  for (unsigned k = 0; k < sectors; ++k)
    for (std::size_t q = 0; q < unit.size(); ++q) {
      azimuths.points.push_back((k + unit.points[q]) / sectors);
      azimuths.weights.push_back(unit.weights[q] / sectors);
    }
  return azimuths;
}

/// The sums of the first 0, 1, 2, … weights of a rule on [0, 1].
std::vector<double> ends_of_shares(const QuadratureRule &rule)
{
  std::vector<double> ends(rule.size() + 1);
  std::partial_sum(rule.weights.begin(), rule.weights.end(), ends.begin() + 1);
  ends.back() = 1;
  return ends;
}

} // namespace

void check_direction_order(const std::string &key, const DirectionOrder &order,
                           unsigned most_cosines)
{
  limits::require_range(key, order.cosines, 2, most_cosines);
  if (order.cosines % 2 != 0)
    throw InputError(key, concat("an odd order, ", order.cosines,
                                 ", would put directions along the axes; use an even one"));
  if (order.azimuths % 4 != 0 || order.azimuths > limits::azimuths)
    throw InputError(key,
                     concat("the number of azimuths, ", order.azimuths,
                            ", must be a multiple of 4, up to the limit of ", limits::azimuths));
}

Directions::Directions(VelocityRule rule, const DirectionOrder &size, unsigned dimension,
                       const DirectionFrame &frame)
    : dimension(dimension), order(size.first_missing_degree()), per_azimuth(size.cosines / 2),
      frame(frame)
{
  const QuadratureRule cosines = polar_rule(rule, size.cosines / 2);
  const QuadratureRule azimuths = azimuthal_rule(rule, size.azimuths / 4, frame.sectors);
  const auto cosine_ends = ends_of_shares(cosines);
  const auto azimuth_ends = ends_of_shares(azimuths);
  for (unsigned signs = 0; signs < (1U << dimension); ++signs)
    for (std::size_t k = 0; k < azimuths.size(); ++k)
      for (std::size_t i = 0; i < cosines.size(); ++i) {
        const double z = cosines.points[i];
        const double radius = std::sqrt(1 - z * z);
        Position direction = {radius * std::cos(M_PI_2 * azimuths.points[k]),
                              radius * std::sin(M_PI_2 * azimuths.points[k]), z};
        for (unsigned axis = 0; axis < dimension; ++axis)
          direction[axis] *= ((signs >> axis) & 1U) != 0 ? -1 : 1;
        v.push_back(frame.in_space(direction));
        bins.push_back({{std::acos(cosine_ends[i + 1]), std::acos(cosine_ends[i])},
                        {M_PI_2 * azimuth_ends[k], M_PI_2 * azimuth_ends[k + 1]}});
        weights.push_back(cosines.weights[i] * azimuths.weights[k] / (1U << dimension));
      }
}

Directions::Directions(std::vector<Position> list, unsigned dimension)
    : dimension(dimension), v(std::move(list)),
      weights(v.size(), 1. / static_cast<double>(v.size()))
{
}

Directions Directions::part(std::size_t first, std::size_t end) const
{
  Directions some({}, dimension);
  some.per_azimuth = per_azimuth;
  for (std::size_t start = 0; start < size(); start += per_quadrant())
    for (std::size_t j = start + first; j < start + end; ++j) {
      some.v.push_back(v[j]);
      some.weights.push_back(weights[j]);
    }
  return some;
}

std::size_t Directions::opposite(std::size_t j) const
{
  return size() - per_quadrant() * (j / per_quadrant() + 1) + j % per_quadrant();
}

Matrix<double> Directions::harmonics(unsigned last, const std::vector<Position> &at,
                                     std::vector<unsigned> &degrees) const
{
  // A row has the values in our own directions, and then in the others, which follow along.
  std::vector<Position> all = v;
  if (&at != &v)
    all.insert(all.end(), at.begin(), at.end());
  std::vector<std::vector<double>> rows;
  Matrix<double> kept(0, at.size());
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
      row.reserve(all.size());
      for (const auto &[x, y, z] : all)
        row.push_back(std::sph_legendre(l, std::abs(m), std::acos(z)) *
                      (m < 0 ? std::sin(m * std::atan2(y, x)) : std::cos(m * std::atan2(y, x))));
      const double before = inner_product(row, row);
      for (std::size_t pass = 0; pass < 2 * rows.size(); ++pass) {
        const auto &lower = rows[pass % rows.size()];
        const double overlap = inner_product(row, lower);
        for (std::size_t j = 0; j < row.size(); ++j)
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
      kept.entries.insert(kept.entries.end(), row.end() - at.size(), row.end());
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
