#include "algebra/quadrature.h"

#include <deal.II/base/quadrature_lib.h>

namespace MicroMacro::internal {

namespace {

QuadratureRule as_rule(const dealii::Quadrature<1> &quadrature)
{
  QuadratureRule rule{{}, quadrature.get_weights()};
  for (const auto &point : quadrature.get_points())
    rule.points.push_back(point[0]);
  return rule;
}

} // namespace

void QuadratureRule::append(const QuadratureRule &unit, double low, double high)
{
  for (std::size_t q = 0; q < unit.size(); ++q) {
    points.push_back(low + (high - low) * unit.points[q]);
    weights.push_back((high - low) * unit.weights[q]);
  }
}

QuadratureRule gauss_rule(std::size_t size)
{
  return as_rule(dealii::QGauss<1>(static_cast<unsigned>(size)));
}

QuadratureRule lobatto_rule(std::size_t size)
{
  return as_rule(dealii::QGaussLobatto<1>(static_cast<unsigned>(size)));
}

std::vector<double> lagrange_values(const std::vector<double> &nodes, double x)
{
  std::vector<double> values(nodes.size(), 1.);
  for (std::size_t i = 0; i < nodes.size(); ++i)
    for (std::size_t k = 0; k < nodes.size(); ++k)
      if (k != i)
        values[i] *= (x - nodes[k]) / (nodes[i] - nodes[k]);
  return values;
}

std::vector<double> legendre_values(std::size_t count, double x)
{
  std::vector<double> values = {1, x};
  for (std::size_t l = 2; l < count; ++l)
    values.push_back(((2. * l - 1) * x * values[l - 1] - (l - 1.) * values[l - 2]) / l);
  values.resize(count);
  return values;
}

} // namespace MicroMacro::internal
