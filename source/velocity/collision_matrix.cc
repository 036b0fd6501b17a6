#include "velocity/collision_matrix.h"

#include "algebra/eigenvalues.h"
#include "algebra/quadrature.h"
#include "base/text.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace MicroMacro::internal {
namespace {

Matrix<double> checked_values(const KernelByValues &kernel, const std::vector<double> &v)
{
  Matrix<double> s(v.size(), v.size());
  const auto entry = [&](std::size_t i, std::size_t j) {
    return concat("s(", v[i], ", ", v[j], ") = ", s(i, j));
  };
  double largest = 0;
  for (std::size_t i = 0; i < v.size(); ++i)
    for (std::size_t j = 0; j < v.size(); ++j) {
      s(i, j) = kernel.value(v[i], v[j]);
      if (!std::isfinite(s(i, j)))
        throw InputError(kernel.parameter_at_fault(), "the kernel is not finite: " + entry(i, j));
      largest = std::max(largest, std::abs(s(i, j)));
    }
  const double rounding = 1e-12 * largest;
  for (std::size_t i = 0; i < v.size(); ++i)
    for (std::size_t j = 0; j <= i; ++j) {
      if (std::abs(s(i, j) - s(j, i)) > rounding)
        throw InputError(kernel.parameter_at_fault(),
                         "the kernel is asymmetric: " + entry(i, j) + " but " + entry(j, i));
      if (s(i, j) < -rounding)
        throw InputError(kernel.parameter_at_fault(), "the kernel is negative: " + entry(i, j));
      s(i, j) = s(j, i) = (s(i, j) + s(j, i)) / 2;
    }
  return s;
}

Matrix<double> matrix_from_values(const KernelByValues &kernel, const Velocities &velocities)
{
  const auto s = checked_values(kernel, velocities.v);
  Matrix<double> matrix(s.rows, s.rows);
  for (std::size_t i = 0; i < s.rows; ++i)
    for (std::size_t j = 0; j < s.rows; ++j)
      if (j != i) {
        matrix(i, j) = 2 * velocities.weights[j] * s(i, j);
        matrix(i, i) -= matrix(i, j);
      }
  return matrix;
}

double checked_eigenvalue(const KernelByEigenvalues &kernel, unsigned degree)
{
  const double eigenvalue = kernel.eigenvalue(degree);
  if (!(eigenvalue < 0) || !std::isfinite(eigenvalue))
    throw InputError(kernel.parameter_at_fault(),
                     concat("the kernel has no gap: its eigenvalue of degree ", degree, " is ",
                            eigenvalue, ", and must be negative and finite"));
  return eigenvalue;
}

Matrix<double> matrix_from_eigenvalues(const KernelByEigenvalues &kernel,
                                       const Velocities &velocities)
{
  const auto &p = velocities.orthonormal_polynomials();
  Matrix<double> matrix(p.rows, p.rows);
  for (unsigned l = 1; l < p.rows; ++l) {
    const double eigenvalue = checked_eigenvalue(kernel, l);
    for (std::size_t i = 0; i < p.rows; ++i)
      for (std::size_t j = 0; j < p.rows; ++j)
        matrix(i, j) += eigenvalue * p(l, i) * p(l, j) * velocities.weights[j];
  }
  return matrix;
}

/// How one kernel scatters a beam. For a kernel by eigenvalues, the part of a forward peak that the
/// velocities cannot resolve stays in the beam, as in the delta-M method.
BeamScattering scattering_of(const CollisionKernel &kernel, const Velocities &velocities,
                             double cosine)
{
  BeamScattering beam{std::vector<double>(velocities.size())};
  if (const auto *by_values = dynamic_cast<const KernelByValues *>(&kernel)) {
    for (std::size_t j = 0; j < velocities.size(); ++j)
      beam.feed[j] = 2 * by_values->value(velocities.v[j], cosine);
    beam.loss = beam.total_loss = velocities.average(beam.feed.data());
    if (!(beam.loss >= 0 && std::isfinite(beam.loss)))
      throw InputError(
          kernel.parameter_at_fault(),
          concat("the kernel is negative or not finite at the beam's cosine, ", cosine));
    return beam;
  }
  const auto &by_eigenvalues = dynamic_cast<const KernelByEigenvalues &>(kernel);
  const unsigned n = velocities.first_missing_degree;
  beam.loss = -checked_eigenvalue(by_eigenvalues, n);
  beam.total_loss = by_eigenvalues.total_rate();
  auto moments = legendre_values(n, cosine);
  for (unsigned l = 0; l < n; ++l)
    moments[l] *= (2. * l + 1) * ((l == 0 ? 0 : by_eigenvalues.eigenvalue(l)) + beam.loss);
  for (std::size_t j = 0; j < velocities.size(); ++j)
    beam.feed[j] = std::inner_product(moments.begin(), moments.end(),
                                      legendre_values(n, velocities.v[j]).begin(), 0.);
  return beam;
}

/// The spectrum of a kernel by eigenvalues. The first orthonormal polynomial is a multiple of v, so
/// κ needs no solve.
CollisionSpectrum spectrum_of(const KernelByEigenvalues &kernel, const Velocities &velocities)
{
  CollisionSpectrum spectrum{HUGE_VAL, 0, 0};
  for (unsigned l = 1; l < velocities.size(); ++l) {
    spectrum.gap = std::min(spectrum.gap, -checked_eigenvalue(kernel, l));
    spectrum.radius = std::max(spectrum.radius, -kernel.eigenvalue(l));
  }
  spectrum.diffusivity = -std::inner_product(velocities.v.begin(), velocities.v.end(),
                                             velocities.flux_weights.begin(), 0.) /
                         kernel.eigenvalue(1);
  return spectrum;
}

} // namespace

Matrix<double> collision_matrix(const KernelMixture &mixture, const Velocities &velocities)
{
  Matrix<double> matrix(velocities.size(), velocities.size());
  for (const auto &[kernel, share] : mixture) {
    const auto *by_values = dynamic_cast<const KernelByValues *>(kernel.get());
    matrix.add(share, by_values != nullptr
                          ? matrix_from_values(*by_values, velocities)
                          : matrix_from_eigenvalues(
                                dynamic_cast<const KernelByEigenvalues &>(*kernel), velocities));
  }
  return matrix;
}

BeamScattering beam_scattering(const KernelMixture &mixture, const Velocities &velocities,
                               double cosine)
{
  BeamScattering sum{std::vector<double>(velocities.size())};
  for (const auto &[kernel, share] : mixture) {
    const BeamScattering part = scattering_of(*kernel, velocities, cosine);
    sum.loss += share * part.loss;
    sum.total_loss += share * part.total_loss;
    for (std::size_t j = 0; j < velocities.size(); ++j)
      sum.feed[j] += share * part.feed[j];
  }
  velocities.remove_average(sum.feed.data());
  return sum;
}

CollisionSpectrum collision_spectrum(const KernelMixture &mixture, const Velocities &velocities)
{
  const CollisionKernel &kernel = *mixture.front().first;
  if (const auto *by_eigenvalues = dynamic_cast<const KernelByEigenvalues *>(&kernel);
      by_eigenvalues != nullptr && mixture.size() == 1)
    return spectrum_of(*by_eigenvalues, velocities);

  // −L is symmetric in the basis scaled by √w, and the constants come first in its spectrum.
  const auto &w = velocities.weights;
  auto symmetric = collision_matrix(mixture, velocities);
  for (std::size_t i = 0; i < w.size(); ++i)
    for (std::size_t j = 0; j < w.size(); ++j)
      symmetric(i, j) *= -std::sqrt(w[i] / w[j]);
  const auto system = symmetric_eigensystem(symmetric);

  CollisionSpectrum spectrum{system.values[1], system.values.back(), 0};
  if (!(spectrum.gap > 1e-12 * spectrum.radius))
    throw InputError(kernel.parameter_at_fault(),
                     "the kernel has no gap: some velocities never scatter into the others");
  for (std::size_t k = 1; k < w.size(); ++k) {
    double component = 0;
    for (std::size_t j = 0; j < w.size(); ++j)
      component += system.vectors(k, j) * std::sqrt(w[j]) * velocities.v[j];
    spectrum.diffusivity += component * component / system.values[k];
  }
  return spectrum;
}

} // namespace MicroMacro::internal
