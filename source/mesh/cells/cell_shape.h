#pragma once

#include "mesh/cells/reference_cell.h"

#include <string>

namespace MicroMacro::internal {

/// A face of a coarse cell that meets two or four finer cells. Its *children* are their faces. The
/// normals point outwards, are multiplied by the weights of their nodes, and go by (node, k).
struct SplitFace {
  std::size_t face = 0;
  std::vector<double> normals;
  /// The normals of the children, one after another.
  std::vector<double> child_normals;
  /// What the weak derivatives Gₖ gain on this face, by (k, row, column).
  std::vector<double> correction;
};

/// The geometry of a cell, which the cells that are congruent to it share. doc/method-domain.md
/// tells how the weak derivatives Gₖ follow from it.
struct CellShape {
  /// The diagonal mass m of each node.
  std::vector<double> masses;
  /// The metric terms J ∂ξᵣ/∂xₖ, where J is the Jacobian of the mapping. Those of a simplex are
  /// constant, and go by (k, r). Those of a hypercube go by (k, r, node), and are multiplied by the
  /// node's weights along the other axes than r. On a face they are thus the weighted normals.
  std::vector<double> metric;
  /// Whether the mapping is linear, which makes Gₖ cheaper.
  bool is_affine = true;
  std::vector<SplitFace> split_faces;
};

/// The shape of the cell whose nodes lie at @p points from its @p origin. @p split_faces has a bit
/// for each face that meets finer cells. Throws an InputError if the cell is inverted or flat.
CellShape shape_of(const ReferenceCell &element, const std::vector<Position> &points,
                   const Position &origin, unsigned split_faces);

/// The outward normal at node @p i of face @p f, times the integral of its shape function there.
Position weighted_normal(const ReferenceCell &element, const CellShape &shape, std::size_t f,
                         std::size_t i);

/// The unit normal of a segment in the plane, or of a face in space at the first of its @p corners.
/// It points to the side of @p towards.
Position normal_towards(const std::vector<Position> &corners, const Position &towards);

/// The text "(x, y)", for messages. Far from the origin it has more digits.
std::string position_text(const Position &at, unsigned dimension);
/// The words "the cell at (x, y)", for messages.
std::string cell_at(const Position &at, unsigned dimension);

} // namespace MicroMacro::internal
