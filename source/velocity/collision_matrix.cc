#include "velocity/collision_matrix.h"

#include "algebra/eigenvalues.h"
#include "base/text.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>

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

/// Row l holds the values of the polynomial of degree l that is orthonormal under the quadrature.
Matrix<double> orthonormal_polynomials(const Velocities &velocities)
{
  const std::size_t n = velocities.size();
  Matrix<double> p(n, n);
  const auto inner_product = [&](std::size_t a, std::size_t b) {
    double sum = 0;
    for (std::size_t j = 0; j < n; ++j)
      sum += velocities.weights[j] * p(a, j) * p(b, j);
    return sum;
  };
  for (std::size_t l = 0; l < n; ++l) {
    for (std::size_t j = 0; j < n; ++j)
      p(l, j) = l == 0 ? 1 : velocities.v[j] * p(l - 1, j);
    // The second pass restores the orthogonality that rounding takes from the first.
    for (std::size_t pass = 0; pass < 2 * l; ++pass) {
      const std::size_t lower = pass % l;
      const double overlap = inner_product(l, lower);
      for (std::size_t j = 0; j < n; ++j)
        p(l, j) -= overlap * p(lower, j);
    }
    const double norm = std::sqrt(inner_product(l, l));
    for (std::size_t j = 0; j < n; ++j)
      p(l, j) /= norm;
  }
  return p;
}

Matrix<double> matrix_from_eigenvalues(const KernelByEigenvalues &kernel,
                                       const Velocities &velocities)
{
  const auto p = orthonormal_polynomials(velocities);
  Matrix<double> matrix(p.rows, p.rows);
  for (unsigned l = 1; l < p.rows; ++l) {
    const double eigenvalue = kernel.eigenvalue(l);
    if (!(eigenvalue < 0) || !std::isfinite(eigenvalue))
      throw InputError(kernel.parameter_at_fault(),
                       concat("the kernel has no gap: its eigenvalue of degree ", l, " is ",
                              eigenvalue, ", and must be negative and finite"));
    for (std::size_t i = 0; i < p.rows; ++i)
      for (std::size_t j = 0; j < p.rows; ++j)
        matrix(i, j) += eigenvalue * p(l, i) * p(l, j) * velocities.weights[j];
  }
  return matrix;
}

} // namespace

Matrix<double> collision_matrix(const CollisionKernel &kernel, const Velocities &velocities)
{
  if (const auto *by_values = dynamic_cast<const KernelByValues *>(&kernel))
    return matrix_from_values(*by_values, velocities);
  return matrix_from_eigenvalues(dynamic_cast<const KernelByEigenvalues &>(kernel), velocities);
}

CollisionSpectrum collision_spectrum(const CollisionKernel &kernel, const Velocities &velocities)
{
  // −L is symmetric in the basis scaled by √w, and the constants come first in its spectrum.
  const auto &w = velocities.weights;
  auto symmetric = collision_matrix(kernel, velocities);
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
