#pragma once

#include "algebra/matrix.h"
#include "algebra/quadrature.h"
#include "expression/range.h"
#include "noise/noise_sites.h"

#include <algorithm>
#include <array>
#include <vector>

namespace MicroMacro::internal {

/// The finite elements of a slab, in plain arrays that run from left to right.
///
/// ρ has its unknowns at the *nodes* (Gauss-Lobatto, basis φ) and g at the *points* (Gauss, basis
/// ψ). A periodic grid has no node at its right end.
struct SlabGrid {
  std::size_t n_cells() const { return vertices.size() - 1; }

  std::size_t node(std::size_t cell, std::size_t i) const
  {
    const std::size_t index = cell * degree + i;
    return index == nodes.size() ? 0 : index;
  }

  std::size_t point(std::size_t cell, std::size_t q) const { return cell * degree + q; }

  /// The share of one cell in the lumped mass of its node i.
  double lumped_mass(std::size_t cell, std::size_t i) const
  {
    return cell_node_masses[cell * (degree + 1) + i];
  }

  /// The positions at which the noise is evaluated. Nodes and points alternate, so node i is site
  /// 2i and point q is site 2q + 1.
  std::vector<double> sites() const
  {
    std::vector<double> x(nodes.size() + points.size());
    for (std::size_t k = 0; k < x.size(); ++k)
      x[k] = k % 2 == 0 ? nodes[k / 2] : points[k / 2];
    return x;
  }

  Span span() const { return {vertices.front(), vertices.back()}; }
  Span cell_span(std::size_t cell) const { return {vertices[cell], vertices[cell + 1]}; }

  /// The cell that holds @p x, or the nearest.
  std::size_t cell_at(double x) const
  {
    return std::upper_bound(vertices.begin() + 1, vertices.end() - 1, x) - vertices.begin() - 1;
  }

  /// The shape functions φᵢ of a cell at @p x.
  std::vector<double> shapes_at(std::size_t cell, double x) const
  {
    return lagrange_values(unit_nodes, (x - vertices[cell]) / cell_span(cell).width());
  }

  double length() const { return vertices.back() - vertices.front(); }

  NoiseSites noise_sites() const
  {
    return {sites(), length(), uniform ? n_cells() : 0, 2 * degree};
  }

  std::size_t degree = 1;
  bool periodic = true;
  bool uniform = true;
  std::vector<double> vertices;
  double smallest_cell = 0;
  double largest_cell = 0;

  std::vector<double> nodes;
  std::vector<double> node_masses;
  std::vector<double> cell_node_masses;
  std::vector<double> points;
  std::vector<double> point_masses;

  // The reference cell. In one dimension its matrices do not depend on the size of the cell.

  /// The nodes and the points of the cell [0, 1].
  std::vector<double> unit_nodes;
  std::vector<double> unit_points;
  /// Entry (q, i) is φᵢ at point q.
  Matrix<double> values;
  /// Entry (q, i) is ∫ ψ_q ∂x φᵢ.
  Matrix<double> gradient;
  /// Entry (q, r) is ∫ ψ_q ∂x ψ_r.
  Matrix<double> advection;
  /// ψ_q at the left and at the right end of a cell.
  std::array<std::vector<double>, 2> traces;
};

inline std::size_t site_of_node(std::size_t node)
{
  return 2 * node;
}

inline std::size_t site_of_point(std::size_t point)
{
  return 2 * point + 1;
}

} // namespace MicroMacro::internal
