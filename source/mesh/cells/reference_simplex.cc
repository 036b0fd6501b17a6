// The nodes and shape functions of triangles and tetrahedra.
//
// Each node is the centre of a set of corners, and the product of their barycentric coordinates is
// one function of the space. With all sets, the space holds the quadratics, and every shape
// function has a positive integral. So the mass matrix can be diagonal, as it is on a hypercube.

#include "mesh/cells/reference_cell.h"

#include "algebra/dense.h"

#include <algorithm>
#include <bitset>

namespace MicroMacro::internal {

namespace {

/// The set of corners of each node, with a bit for each corner.
std::vector<unsigned> corner_sets_of(const CellKind &kind)
{
  const std::vector<std::vector<unsigned>> of_dimension = {
      {0b1, 0b10, 0b11},
      {0b1, 0b10, 0b100, 0b11, 0b110, 0b101, 0b111},
      {0b1, 0b10, 0b100, 0b1000, 0b11, 0b110, 0b101, 0b1001, 0b1010, 0b1100, 0b111, 0b1011, 0b1110,
       0b1101, 0b1111}};
  auto sets = of_dimension[kind.dimension - 1];
  sets.resize(kind.n_nodes());
  return sets;
}

double product_over(unsigned corner_set, const std::vector<double> &barycentric)
{
  double product = 1;
  for (std::size_t corner = 0; corner < barycentric.size(); ++corner)
    product *= ((corner_set >> corner) & 1U) != 0 ? barycentric[corner] : 1;
  return product;
}

void place_nodes(ReferenceCell &cell)
{
  cell.corner_sets = corner_sets_of(cell);
  for (std::uint32_t corner = 0; corner <= cell.dimension; ++corner)
    cell.corners.push_back(corner);
  Matrix<double> products_at_nodes(cell.per_cell, cell.per_cell);
  for (std::size_t a = 0; a < cell.per_cell; ++a) {
    const std::bitset<4> set(cell.corner_sets[a]);
    Position &at = cell.nodes.emplace_back();
    for (std::size_t r = 0; r < cell.dimension; ++r)
      at[r] = set[r + 1] ? 1. / static_cast<double>(set.count()) : 0;
    const auto products = barycentric_products(cell, at);
    for (std::size_t b = 0; b < cell.per_cell; ++b)
      products_at_nodes(b, a) = products[b];
  }
  cell.shapes_by_products = inverse_in_lanes(products_at_nodes);
}

/// The derivative of each shape function along the axis @p r, on which λ₀ falls and λᵣ₊₁ rises.
std::vector<double> shape_derivatives(const ReferenceCell &cell, const Position &unit, unsigned r)
{
  const auto barycentric = cell.corner_shapes_at(unit);
  const auto derivative = [&](unsigned set, unsigned corner) {
    return ((set >> corner) & 1U) != 0 ? product_over(set & ~(1U << corner), barycentric) : 0;
  };
  std::vector<double> values(cell.per_cell);
  for (std::size_t b = 0; b < cell.per_cell; ++b) {
    const double of_product =
        derivative(cell.corner_sets[b], r + 1) - derivative(cell.corner_sets[b], 0);
    for (std::size_t a = 0; a < cell.per_cell; ++a)
      values[a] += cell.shapes_by_products(a, b) * of_product;
  }
  return values;
}

void integrate_shapes(ReferenceCell &cell)
{
  const std::size_t size = cell.per_cell;
  cell.weights.resize(size);
  cell.weak_derivatives.resize(cell.dimension * size * size);
  for (const auto &[at, weight] : cell.quadrature()) {
    const auto shapes = cell.shapes_at(at);
    for (std::size_t a = 0; a < size; ++a)
      cell.weights[a] += weight * shapes[a];
    for (unsigned r = 0; r < cell.dimension; ++r) {
      const auto derivatives = shape_derivatives(cell, at, r);
      for (std::size_t a = 0; a < size; ++a)
        for (std::size_t b = 0; b < size; ++b)
          cell.weak_derivatives[(r * size + a) * size + b] += weight * shapes[a] * derivatives[b];
    }
  }
}

/// On each face, the shape functions are those of a simplex of one dimension less.
void make_faces(ReferenceCell &cell)
{
  const ReferenceCell face({cell.dimension - 1, cell.degree, true});
  cell.n_faces = cell.dimension + 1;
  cell.per_face = face.per_cell;
  cell.face_corners = face.corners;
  cell.face_weights = face.weights;
  cell.face_mass = Matrix<double>(face.per_cell, face.per_cell);
  for (const auto &[at, weight] : face.quadrature()) {
    const auto shapes = face.shapes_at(at);
    for (std::size_t i = 0; i < face.per_cell; ++i)
      for (std::size_t j = 0; j < face.per_cell; ++j)
        cell.face_mass(i, j) += weight * shapes[i] * shapes[j];
  }
  for (unsigned f = 0; f < cell.n_faces; ++f)
    for (const unsigned on_face : face.corner_sets) {
      const unsigned in_cell = (on_face & ((1U << f) - 1)) | (on_face >> f << (f + 1));
      cell.face_nodes.push_back(
          std::find(cell.corner_sets.begin(), cell.corner_sets.end(), in_cell) -
          cell.corner_sets.begin());
    }
}

} // namespace

std::vector<double> barycentric_products(const ReferenceCell &cell, const Position &unit)
{
  const auto barycentric = cell.corner_shapes_at(unit);
  std::vector<double> products;
  products.reserve(cell.per_cell);
  for (const unsigned set : cell.corner_sets)
    products.push_back(product_over(set, barycentric));
  return products;
}

void make_reference_simplex(ReferenceCell &cell)
{
  place_nodes(cell);
  integrate_shapes(cell);
  if (cell.dimension > 1)
    make_faces(cell);
}

} // namespace MicroMacro::internal
