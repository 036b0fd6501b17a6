#include "mesh/cells/reference_cell.h"

#include "algebra/quadrature.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// The products of one of @p factors[r] for each axis r, in lexicographic order.
std::vector<double> tensor_product(const std::vector<std::vector<double>> &factors)
{
  std::vector<double> products = {1};
  for (const auto &of_axis : factors) {
    std::vector<double> longer;
    longer.reserve(products.size() * of_axis.size());
    for (const double factor : of_axis)
      for (const double product : products)
        longer.push_back(product * factor);
    products = std::move(longer);
  }
  return products;
}

std::vector<double> lagrange_products(const std::vector<double> &line, unsigned dimension,
                                      const Position &unit)
{
  // Data are integrated through this, so the products grow in their place.
  std::vector<double> products = {1};
  products.reserve(line.size() * line.size() * line.size());
  for (unsigned r = 0; r < dimension; ++r) {
    const auto factors = lagrange_values(line, unit[r]);
    const std::size_t count = products.size();
    products.resize(count * factors.size());
    for (std::size_t i = factors.size(); i-- > 0;)
      for (std::size_t k = 0; k < count; ++k)
        products[i * count + k] = products[k] * factors[i];
  }
  return products;
}

std::vector<UnitPoint> tensor_rule(const QuadratureRule &line, unsigned dimension)
{
  std::vector<UnitPoint> rule;
  for (const double weight : tensor_product(std::vector(dimension, line.weights))) {
    Position at{};
    for (std::size_t r = 0, rest = rule.size(); r < dimension; ++r, rest /= line.size())
      at[r] = line.points[rest % line.size()];
    rule.push_back({at, weight});
  }
  return rule;
}

Matrix<double> lagrange_derivative(const std::vector<double> &at)
{
  const std::size_t n = at.size();
  Matrix<double> derivative(n, n);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j) {
      if (i == j)
        continue;
      double entry = 1 / (at[j] - at[i]);
      for (std::size_t k = 0; k < n; ++k)
        entry *= k == i || k == j ? 1 : (at[i] - at[k]) / (at[j] - at[k]);
      derivative(i, j) = entry;
      derivative(i, i) -= entry;
    }
  return derivative;
}

void make_reference_hypercube(ReferenceCell &cell)
{
  const QuadratureRule line = lobatto_rule(cell.degree + 1);
  cell.line_nodes = line.points;
  cell.line_weights = line.weights;
  cell.line_derivative = lagrange_derivative(line.points);
  cell.n_faces = 2 * std::size_t{cell.dimension};
  cell.per_face = cell.per_cell / line.size();

  const auto is_corner = [&](const Position &at, unsigned dimension) {
    return std::all_of(at.begin(), at.begin() + dimension, [&](double coordinate) {
      return coordinate == line.points.front() || coordinate == line.points.back();
    });
  };
  for (const auto &[at, weight] : tensor_rule(line, cell.dimension)) {
    if (is_corner(at, cell.dimension))
      cell.corners.push_back(cell.nodes.size());
    cell.nodes.push_back(at);
    cell.weights.push_back(weight);
  }
  for (std::size_t f = 0; f < cell.n_faces; ++f)
    for (std::uint32_t a = 0; a < cell.per_cell; ++a)
      if (cell.nodes[a][f / 2] == (f % 2 == 0 ? line.points.front() : line.points.back()))
        cell.face_nodes.push_back(a);

  const auto on_face = tensor_rule(line, cell.dimension - 1);
  cell.face_mass = Matrix<double>(cell.per_face, cell.per_face);
  for (std::uint32_t i = 0; i < cell.per_face; ++i) {
    cell.face_weights.push_back(cell.face_mass(i, i) = on_face[i].weight);
    if (is_corner(on_face[i].at, cell.dimension - 1))
      cell.face_corners.push_back(i);
  }
  for (unsigned child = 0; child < cell.n_face_children(); ++child)
    for (const UnitPoint &node : on_face)
      for (const double value :
           lagrange_products(line.points, cell.dimension - 1,
                             {(node.at[0] + (child & 1U)) / 2, (node.at[1] + (child >> 1U)) / 2}))
        cell.to_face_children.push_back(value);
}

} // namespace

ReferenceCell::ReferenceCell(const CellKind &kind) : CellKind(kind), per_cell(kind.n_nodes())
{
  is_simplex ? make_reference_simplex(*this) : make_reference_hypercube(*this);
}

std::vector<double> ReferenceCell::shapes_at(const Position &unit) const
{
  if (!is_simplex)
    return lagrange_products(line_nodes, dimension, unit);
  const auto products = barycentric_products(*this, unit);
  std::vector<double> values(per_cell);
  for (std::size_t a = 0; a < per_cell; ++a)
    for (std::size_t b = 0; b < per_cell; ++b)
      values[a] += shapes_by_products(a, b) * products[b];
  return values;
}

std::vector<double> ReferenceCell::corner_shapes_at(const Position &unit) const
{
  if (!is_simplex)
    return lagrange_products({0, 1}, dimension, unit);
  std::vector<double> values = {1 - unit[0] - unit[1] - unit[2], unit[0], unit[1], unit[2]};
  values.resize(corners.size());
  return values;
}

Position ReferenceCell::position_at(const Position *points, const Position &unit) const
{
  // Summing the offsets from one node keeps the digits of a cell that lies far from the origin.
  Position at{};
  if (is_simplex) {
    for (std::size_t r = 0; r < dimension; ++r)
      at += unit[r] * (points[r + 1] - points[0]);
  } else {
    const auto values = shapes_at(unit);
    for (std::size_t a = 1; a < per_cell; ++a)
      at += values[a] * (points[a] - points[0]);
  }
  return at += points[0];
}

Position ReferenceCell::node_of_child(std::size_t child, std::size_t a) const
{
  Position unit{};
  for (std::size_t r = 0; r < dimension; ++r)
    unit[r] = (nodes[a][r] + static_cast<double>((child >> r) & 1U)) / 2;
  return unit;
}

std::size_t ReferenceCell::corner_on_face(std::size_t f, std::size_t i)
{
  const std::size_t stride = std::size_t{1} << (f / 2);
  return i % stride + (i / stride * 2 + f % 2) * stride;
}

Position ReferenceCell::centre() const
{
  const double middle = is_simplex ? 1. / (dimension + 1) : 0.5;
  return {middle, middle, dimension > 2 ? middle : 0};
}

double ReferenceCell::distance_outside(const Position &unit) const
{
  double outside = is_simplex ? unit[0] + unit[1] + unit[2] - 1 : 0;
  for (std::size_t r = 0; r < dimension; ++r)
    outside = std::max({outside, 0., -unit[r], unit[r] - 1});
  return outside;
}

std::vector<UnitPoint> ReferenceCell::quadrature() const
{
  if (!is_simplex)
    return tensor_rule(gauss_rule(degree + 1), dimension);
  // The cube is collapsed onto the simplex, which adds d − 1 to the degree of the integrand.
  const unsigned highest_degree = degree == 1 ? 1 : dimension + 1;
  auto rule = tensor_rule(gauss_rule(highest_degree + (dimension + 1) / 2), dimension);
  for (auto &[at, weight] : rule) {
    double left = 1;
    for (unsigned r = 0; r < dimension; ++r) {
      weight *= (r + 1) * left;
      at[r] *= left;
      left -= at[r];
    }
  }
  return rule;
}

} // namespace MicroMacro::internal
