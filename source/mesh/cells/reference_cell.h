#pragma once

#include "algebra/matrix.h"
#include "base/position.h"
#include "mesh/cells/cell_kind.h"

#include <cstdint>

namespace MicroMacro::internal {

/// A position in the unit cell, and its weight in an average over the cell.
struct UnitPoint {
  Position at;
  double weight;
};

/// The unit cell with its nodes and shape functions, and the integrals of these.
///
/// A hypercube is [0, 1]ᵈ with the Gauss-Lobatto nodes in lexicographic order. Its face 2r + s is
/// where coordinate r has the value s.
///
/// A simplex has its corners at the origin and the unit vectors, and its face f lies opposite to
/// corner f. At degree 2 it also has nodes at the centres of its edges, its faces and itself, in
/// VTK's order. Its shape functions are those of deal.II's FE_SimplexP_Bubbles.
struct ReferenceCell : CellKind {
  explicit ReferenceCell(const CellKind &kind);

  /// The node of the cell that is node @p i of its face @p f.
  std::size_t on_face(std::size_t f, std::size_t i) const { return face_nodes[f * per_face + i]; }
  /// The number of fine faces that a split face of a hypercube meets.
  std::size_t n_face_children() const { return dimension == 2 ? 2 : 4; }

  /// The values of the shape functions at a position in the unit cell.
  std::vector<double> shapes_at(const Position &unit) const;
  /// The same for the shape functions of degree 1, which belong to the corners.
  std::vector<double> corner_shapes_at(const Position &unit) const;
  /// Where the cell with the nodes @p points has a position of the unit cell.
  Position position_at(const Position *points, const Position &unit) const;
  /// The position of node @p a of the child of a hypercube that lies at its corner @p child.
  Position node_of_child(std::size_t child, std::size_t a) const;
  /// The corner of a hypercube that is corner @p i of its face @p f.
  static std::size_t corner_on_face(std::size_t f, std::size_t i);

  Position centre() const;
  /// How far a position lies outside the unit cell, or 0.
  double distance_outside(const Position &unit) const;
  /// A rule that integrates the product of two shape functions.
  std::vector<UnitPoint> quadrature() const;

  std::size_t per_cell = 0;
  std::size_t per_face = 0;
  std::size_t n_faces = 0;
  /// The positions of the nodes, and the averages of their shape functions over the cell.
  std::vector<Position> nodes;
  std::vector<double> weights;
  /// The nodes that are corners of the cell, and the nodes of a face that are corners of that.
  std::vector<std::uint32_t> corners;
  std::vector<std::uint32_t> face_corners;
  /// The nodes of the faces, by (face, node of the face).
  std::vector<std::uint32_t> face_nodes;

  /// The averages over a face of its shape functions, and of their products. A hypercube takes
  /// these by the Gauss-Lobatto rule, so that its matrix is diagonal.
  std::vector<double> face_weights;
  Matrix<double> face_mass;

  /// For a hypercube, the nodes along one axis, their weights, and the derivative of shape function
  /// j at node i.
  std::vector<double> line_nodes;
  std::vector<double> line_weights;
  Matrix<double> line_derivative;
  /// For a hypercube, the interpolation from a face to its children, by (child, node of the child,
  /// node of the face).
  std::vector<double> to_face_children;

  /// For a simplex, the averages of φₐ ∂φ_b/∂ξᵣ over the cell, by (r, a, b).
  std::vector<double> weak_derivatives;
  /// For a simplex, the shape functions as sums of products of barycentric coordinates. Each node
  /// stands for one product, and has a bit in `corner_sets` for each of its factors.
  std::vector<unsigned> corner_sets;
  Matrix<double> shapes_by_products;
};

/// Fills in the nodes and the integrals of a @p cell that is a simplex.
void make_reference_simplex(ReferenceCell &cell);

/// The products of barycentric coordinates that span the space of a simplex.
std::vector<double> barycentric_products(const ReferenceCell &cell, const Position &unit);

} // namespace MicroMacro::internal
