#pragma once

#include <cstddef>
#include <vector>

namespace MicroMacro::internal {

struct QuadratureRule {
  std::size_t size() const { return points.size(); }

  /// Appends @p unit, a rule on [0, 1], moved to [low, high].
  void append(const QuadratureRule &unit, double low, double high);

  std::vector<double> points;
  std::vector<double> weights;
};

// Rules with @p size points on [0, 1].
QuadratureRule gauss_rule(std::size_t size);
QuadratureRule lobatto_rule(std::size_t size);

/// The Lagrange polynomials of @p nodes at @p x.
std::vector<double> lagrange_values(const std::vector<double> &nodes, double x);

/// The Legendre polynomials P₀(x), …, P_{count − 1}(x).
std::vector<double> legendre_values(std::size_t count, double x);

} // namespace MicroMacro::internal
