#include "velocity/velocities.h"

#include "algebra/quadrature.h"
#include "base/limits.h"
#include "base/text.h"

#include <micromacro/base/error.h>
#include <micromacro/velocity/velocity_settings.h>

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

namespace {

/// A rule for the speeds in (0, 1), with a Gauss rule on each panel between the @p ends. A panel
/// gets points in proportion to the angle that it spans. If there are many points, a third go to
/// the slowest speeds, which make the boundary layers at walls and jumps. @p n_fast gets the size
/// of a Gauss rule that resolves as much.
QuadratureRule composite_rule(std::size_t size, std::vector<double> ends, unsigned &n_fast)
{
  for (double &end : ends)
    end = std::abs(end);
  ends.insert(ends.end(), {0., 1.});
  std::sort(ends.begin(), ends.end());
  ends.erase(
      std::unique(ends.begin(), ends.end(), [](double a, double b) { return b - a < 1e-13; }),
      ends.end());
  const std::size_t n_panels = ends.size() - 1;
  if (size < n_panels)
    throw InputError("Velocity/Points", concat("the data cut the velocities into ", 2 * n_panels,
                                               " panels, and composite needs a point in each"));

  QuadratureRule rule;
  const std::size_t n_slow = size >= 5 + 3 * n_panels ? (size - 2 * (n_panels - 1)) / 3 : 0;
  if (n_slow > 0) {
    ends[0] = std::min(0.5 / static_cast<double>(n_slow + 6), ends[1] / 2);
    QuadratureRule squared = gauss_rule(n_slow);
    for (std::size_t q = 0; q < n_slow; ++q) {
      squared.weights[q] *= 2 * squared.points[q];
      squared.points[q] *= squared.points[q];
    }
    rule.append(squared, 0, ends[0]);
  }

  std::vector<double> claims;
  for (std::size_t k = 0; k < n_panels; ++k)
    claims.push_back(0.25 + std::acos(ends[k]) - std::acos(ends[k + 1]));
  std::vector<std::size_t> counts(n_panels, 1);
  for (std::size_t given = n_panels + n_slow; given < size; ++given) {
    std::size_t neediest = 0;
    for (std::size_t k = 1; k < n_panels; ++k)
      if (claims[k] / counts[k] > claims[neediest] / counts[neediest])
        neediest = k;
    ++counts[neediest];
  }
  for (std::size_t k = 0; k < n_panels; ++k)
    rule.append(gauss_rule(counts[k]), ends[k], ends[k + 1]);
  n_fast = std::max<unsigned>(1, (size - n_slow) * 1.8 / (1.55 + 0.25 * n_panels) + 1e-9);
  return rule;
}

Matrix<double> make_polynomials(const Velocities &velocities)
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

} // namespace

Velocities::Velocities(const VelocitySettings &settings, const std::vector<double> &ends)
{
  const bool is_telegraph = settings.quadrature == VelocityRule::telegraph;
  const bool is_composite = settings.quadrature == VelocityRule::composite;
  const bool on_halves = is_composite || settings.quadrature == VelocityRule::double_gauss;
  const unsigned n = is_telegraph ? 2 : settings.points;
  limits::require_range("Velocity/Points", n, 2, limits::velocities);
  if (on_halves && n % 2 != 0)
    throw InputError("Velocity/Points", concat(is_composite ? "composite" : "double-gauss",
                                               " needs an even number, not ", n));

  // The rules are on [0, 1]. Mirroring the upper half makes Π(v) vanish exactly.
  unsigned n_fast = 0;
  const QuadratureRule rule =
      is_composite ? composite_rule(n / 2, ends, n_fast) : gauss_rule(on_halves ? n / 2 : n);
  first_missing_degree = is_composite ? 2 * n_fast : n;
  v.resize(n);
  weights.resize(n);
  for (unsigned j = n / 2; j < n; ++j) {
    const unsigned q = on_halves ? j - n / 2 : j;
    const double speed = on_halves ? rule.points[q] : 2 * rule.points[q] - 1;
    v[n - 1 - j] = is_telegraph ? -1 : -speed;
    v[j] = 2 * j + 1 == n ? 0 : -v[n - 1 - j];
    weights[j] = weights[n - 1 - j] = on_halves ? rule.weights[q] / 2 : rule.weights[q];
  }
  for (unsigned j = 0; j < n; ++j)
    flux_weights.push_back(weights[j] * v[j]);
}

const Matrix<double> &Velocities::orthonormal_polynomials() const
{
  if (polynomials.rows == 0)
    polynomials = make_polynomials(*this);
  return polynomials;
}

} // namespace MicroMacro::internal
