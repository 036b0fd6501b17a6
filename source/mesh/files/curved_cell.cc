// Every kind of cell is a product of simplices: a prism is a triangle times a line, and a
// hexahedron is three lines. Each node stands for a product of their barycentric coordinates. A
// factor in which the node lies at a corner enters with degree 1, and any other with the order of
// the element. The corners thus span the straight cells, and an element may lack its inner nodes.

#include "mesh/files/curved_cell.h"

#include "algebra/dense.h"

#include <algorithm>

namespace MicroMacro::internal {

LayoutPolynomials::LayoutPolynomials(const ElementLayout &layout)
    : dimension(layout.dimension()), unit_nodes(layout.unit_nodes()),
      corner_nodes(layout.corner_nodes()), kind(layout.kind)
{
  for (const Position &node : unit_nodes) {
    auto &product = products.emplace_back();
    const auto coordinates = barycentric(node);
    for (std::size_t factor = 0; factor < coordinates.size(); ++factor) {
      const auto &own = coordinates[factor];
      const auto is_third = [](double value) { return std::lround(3 * value) == 1; };
      for (std::size_t corner = 0; corner < own.size(); ++corner) {
        const std::size_t power = std::lround(layout.order * own[corner]);
        if (power > 0)
          product.push_back({factor, corner});
        if (power == 2 && layout.order == 3)
          product.push_back(
              {factor, corner, std::find_if(own.begin(), own.end(), is_third) - own.begin()});
      }
    }
  }
  Matrix<double> at_nodes(0, unit_nodes.size());
  for (const Position &node : unit_nodes) {
    const auto values = values_at(node);
    at_nodes.entries.insert(at_nodes.entries.end(), values.begin(), values.end());
    ++at_nodes.rows;
  }
  to_coefficients = inverse_in_lanes(at_nodes);
}

LayoutPolynomials::Barycentric LayoutPolynomials::barycentric(const Position &unit) const
{
  const auto [x, y, z] = unit;
  if (kind == ElementKind::tetrahedron)
    return {{{1 - x - y - z, x, y, z}}};
  if (kind == ElementKind::triangle || kind == ElementKind::prism)
    return {{{1 - x - y, x, y}, {1 - z, z}}};
  return {{{1 - x, x}, {1 - y, y}, {1 - z, z}}};
}

std::vector<double> LayoutPolynomials::values_at(const Position &unit) const
{
  const auto coordinates = barycentric(unit);
  std::vector<double> values(products.size(), 1.);
  for (std::size_t k = 0; k < products.size(); ++k)
    for (const auto &[factor, corner, other] : products[k])
      values[k] *= other ? (1 + coordinates[factor][corner] - coordinates[factor][*other]) / 2
                         : coordinates[factor][corner];
  return values;
}

std::vector<Position> LayoutPolynomials::lattice() const
{
  // This has the corners of the parts that splitting makes, and points between those.
  constexpr int steps = 6;
  std::vector<Position> points;
  for (int k = 0; k <= (dimension > 2 ? steps : 0); ++k)
    for (int j = 0; j <= steps; ++j)
      for (int i = 0; i <= steps; ++i)
        if (const Position point = 1. / steps * Position{1. * i, 1. * j, 1. * k};
            barycentric(point)[0][0] > -0.5 / steps)
          points.push_back(point);
  return points;
}

CurvedCell::CurvedCell(std::shared_ptr<const LayoutPolynomials> of_layout,
                       const std::vector<Position> &nodes)
    : polynomials(std::move(of_layout)), origin(nodes[0]), coefficients(nodes.size())
{
  for (std::size_t k = 0; k < nodes.size(); ++k)
    for (std::size_t node = 0; node < nodes.size(); ++node)
      coefficients[k] += polynomials->to_coefficients(k, node) * (nodes[node] - origin);
}

Position CurvedCell::offset_at(const Position &unit, bool is_straight) const
{
  const auto values = polynomials->values_at(unit);
  Position offset{};
  if (is_straight)
    for (const std::size_t k : polynomials->corner_nodes)
      offset += values[k] * coefficients[k];
  else
    for (std::size_t k = 0; k < values.size(); ++k)
      offset += values[k] * coefficients[k];
  return offset;
}

Position CurvedCell::position_at(const Position &unit) const
{
  Position position = origin;
  return position += offset_at(unit, false);
}

Position CurvedCell::straight_position_at(const Position &unit) const
{
  Position position = origin;
  return position += offset_at(unit, true);
}

double CurvedCell::bulge() const
{
  double largest = 0;
  for (const Position &node : polynomials->unit_nodes)
    largest = std::max(largest, length_of(offset_at(node, false) - offset_at(node, true)));
  return largest;
}

double CurvedCell::least_stretch() const
{
  const auto jacobian = [&](const Position &unit, bool is_straight) {
    constexpr double difference = 1e-4;
    const Position here = offset_at(unit, is_straight);
    Edges edges;
    for (std::size_t r = 0; r < polynomials->dimension; ++r) {
      Position moved = unit;
      moved[r] += difference;
      edges.along[r] = offset_at(moved, is_straight) - here;
    }
    return edges.signed_volume();
  };
  double least = HUGE_VAL;
  for (const Position &unit : polynomials->lattice())
    least = std::min(least, jacobian(unit, false) / jacobian(unit, true));
  return least;
}

Position CurvedPart::position_at(const Position &unit) const
{
  Position in_first = first_corner_of_cube;
  in_first += width_of_cube * unit;
  Position in_cell{};
  for (std::size_t corner = 0; corner < corners.size(); ++corner) {
    double weight = 1;
    for (std::size_t r = 0; (std::size_t{1} << r) < corners.size(); ++r)
      weight *= ((corner >> r) & 1U) != 0 ? in_first[r] : 1 - in_first[r];
    in_cell += weight * corners[corner];
  }
  return cell->position_at(in_cell);
}

} // namespace MicroMacro::internal
