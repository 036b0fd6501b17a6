// The matrix is K = D + e₀e₀ᵀ/w₀, where D is the derivative at the nodes. A power of D is 0, so
// (λ − D)⁻¹ is a finite sum, and all follows in closed form: the eigenvalues solve e₀ᵀ(λ − D)⁻¹e₀ =
// w₀, and the eigenvectors are the first column and row of that inverse. The sums are in extended
// precision, since the eigenvectors are far from orthogonal.

#include "sweep/line_modes.h"

#include <algorithm>
#include <complex>

namespace MicroMacro::internal {
namespace {

using Complex = std::complex<long double>;

/// The first column of (λ − D)⁻¹ = Σⱼ Dʲ/λʲ⁺¹, or its first row.
std::vector<Complex> first_of_resolvent(const Matrix<double> &derivative, const Complex &lambda,
                                        bool is_row)
{
  const std::size_t n = derivative.rows;
  std::vector<Complex> sum(n);
  for (std::size_t power = 0; power < n; ++power) {
    std::vector<Complex> next(n);
    next[0] = 1;
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j)
        next[i] += static_cast<long double>(is_row ? derivative(j, i) : derivative(i, j)) * sum[j];
      next[i] /= lambda;
    }
    sum = next;
  }
  return sum;
}

/// The eigenvalues by the method of Durand and Kerner, with the greatest imaginary parts first.
std::vector<Complex> eigenvalues_of_line(const ReferenceCell &element)
{
  constexpr int n_iterations = 100;
  const std::size_t n = element.line_nodes.size();
  std::vector<Complex> roots;
  for (std::size_t k = 0; k < n; ++k)
    roots.push_back(std::polar<long double>(n, 1 + k));
  for (int iteration = 0; iteration < n_iterations; ++iteration)
    for (Complex &root : roots) {
      Complex step = 1.L - first_of_resolvent(element.line_derivative, root, false)[0] /
                               static_cast<long double>(element.line_weights[0]);
      for (const Complex &other : roots)
        step *= &other == &root ? root : root / (root - other);
      root -= step;
    }
  std::sort(roots.begin(), roots.end(),
            [](const Complex &a, const Complex &b) { return a.imag() > b.imag(); });
  return roots;
}

LineModes::Complex rounded(const Complex &value)
{
  return {static_cast<double>(value.real()), static_cast<double>(value.imag())};
}

} // namespace

LineModes line_modes_of(const ReferenceCell &element)
{
  LineModes modes{};
  modes.first_weight = element.line_weights[0];
  const auto eigenvalues = eigenvalues_of_line(element);
  for (std::size_t k = 0; k < eigenvalues.size(); ++k) {
    const auto right = first_of_resolvent(element.line_derivative, eigenvalues[k], false);
    const auto left = first_of_resolvent(element.line_derivative, eigenvalues[k], true);
    Complex product = 0;
    for (std::size_t i = 0; i < right.size(); ++i)
      product += left[i] * right[i];
    modes.eigenvalues[k] = rounded(eigenvalues[k]);
    for (std::size_t i = 0; i < right.size(); ++i) {
      modes.to_modes[k][i] =
          rounded(left[i] / product *
                  static_cast<long double>(element.line_weights[0] / element.line_weights[i]));
      modes.to_nodes[i][k] = rounded(right[i]);
    }
  }
  return modes;
}

} // namespace MicroMacro::internal
