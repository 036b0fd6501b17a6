#pragma once

// Vertices along one axis that follow the boundary layers of a solution.

#include "expression/range.h"

#include <vector>

namespace MicroMacro::internal {

/// The boundary layer on one side of a wall or a jump.
struct BoundaryLayer {
  double at;
  /// 1 if it lies towards greater coordinates, and otherwise −1.
  double direction;
  double thickness;
  /// The distance to the next wall or jump.
  double room;
};

/// Whether double precision can hold a cell of this @p width at @p x, on an axis with this @p span.
bool can_hold_cell(const Span &span, double x, double width);

/// Adds vertices at the @p ends. It also adds cells that shrink towards each of the @p layers, down
/// to @p fraction of its thickness.
std::vector<double> graded_vertices(const std::vector<double> &vertices,
                                    const std::vector<double> &ends,
                                    const std::vector<BoundaryLayer> &layers, double fraction);

/// Halves each cell that is wider than @p width, as far as rounding allows.
std::vector<double> halved(const std::vector<double> &vertices, double width = 0);
/// Halves the widest cells.
std::vector<double> with_largest_halved(const std::vector<double> &vertices);
/// Every @p stride-th vertex, and the last.
std::vector<double> thinned(const std::vector<double> &vertices, std::size_t stride);

} // namespace MicroMacro::internal
