#pragma once

#include "algebra/matrix.h"
#include "mesh/formats/element_layout.h"

#include <memory>

namespace MicroMacro::internal {

/// The polynomials that interpolate between the nodes of one layout of element. On a face they
/// depend only on the nodes of that face, so that neighbours fit.
class LayoutPolynomials {
public:
  explicit LayoutPolynomials(const ElementLayout &layout);

  /// The value of each polynomial at a position in the unit cell.
  std::vector<double> values_at(const Position &unit) const;

  /// Evenly spaced points of the unit cell.
  std::vector<Position> lattice() const;

  const unsigned dimension;
  const std::vector<Position> unit_nodes;
  const std::vector<std::size_t> corner_nodes;
  /// Turns values at the nodes into the coefficients of the polynomials.
  Matrix<double> to_coefficients;

private:
  /// The barycentric coordinates in each factor of the cell, filled up with zeros.
  using Barycentric = std::array<std::array<double, 4>, 3>;
  Barycentric barycentric(const Position &unit) const;

  ElementKind kind;
  /// The barycentric coordinate λ of a `corner` in one `factor` of the cell. With an `other`
  /// corner, it is (1 + λ − λ_other)/2. That is the same on their edge, but lets a triangle of
  /// order 3 hold all quadratics without its inner node.
  struct Term {
    std::size_t factor;
    std::size_t corner;
    std::optional<std::size_t> other = std::nullopt;
  };
  /// For each polynomial, the terms that it is the product of.
  std::vector<std::vector<Term>> products;
};

/// The shape of an element of order 2 or 3.
class CurvedCell {
public:
  CurvedCell(std::shared_ptr<const LayoutPolynomials> of_layout,
             const std::vector<Position> &nodes);

  Position position_at(const Position &unit) const;
  /// The same on the straight cell that has the same corners.
  Position straight_position_at(const Position &unit) const;
  /// How far it lies from that cell, at the node where that is most.
  double bulge() const;
  /// The least ratio of its Jacobian to that of the straight cell, over a lattice of points. It is
  /// negative if the cell folds over.
  double least_stretch() const;

private:
  Position offset_at(const Position &unit, bool is_straight) const;

  std::shared_ptr<const LayoutPolynomials> polynomials;
  /// The coefficients describe the offset from the first node, which keeps the digits of a mesh
  /// that lies far from the origin.
  Position origin;
  std::vector<Position> coefficients;
};

/// A quadrilateral or a hexahedron inside a curved cell. Splitting the cell gives a first one,
/// whose `corners` lie in the cell's unit coordinates. Refinement then leaves a small cube of that.
struct CurvedPart {
  Position position_at(const Position &unit) const;

  const CurvedCell *cell;
  std::vector<Position> corners;
  Position first_corner_of_cube;
  double width_of_cube;
};

} // namespace MicroMacro::internal
