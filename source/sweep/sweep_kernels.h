#pragma once

#include "machine/lanes.h"

#include <cstdint>

namespace MicroMacro::internal {

/// A cell in the order of a sweep. Each face may take a trace and leave one, at these places.
struct CellVisit {
  static constexpr std::int32_t none = -1;

  std::uint32_t cell;
  std::int32_t incoming[6];
  std::int32_t outgoing[6];
  /// The order of the nodes in which that is left.
  std::uint16_t order[6];
};

/// The arrays of CellShape.
struct ShapeArrays {
  const double *masses;
  const double *gradient;
  const double *normals;
};

/// The arrays of DomainGrid.
struct GridArrays {
  std::size_t n_cells;
  const std::uint32_t *shape_of_cell;
  const ShapeArrays *shapes;
  const std::uint32_t *node_of_point;
  const std::uint32_t *orders;
};

/// One sweep of some packs of directions that share an order of the cells. In each cell it solves
///
///     (diagonal + ε A) g = Σₖ Bₖ(v) sourceₖ + ε m h + |v·n| trace
///
/// with B = 1, v, and higher harmonics, and adds Π(Bₖ g) to the moments.
struct SweepJob {
  GridArrays grid;
  const CellVisit *visits;
  std::size_t n_packs;
  /// Among all packs, by which h and the inverses go.
  std::size_t first_pack;
  std::size_t all_packs;
  std::size_t n_basis;
  /// By (pack, k): B, and B times the weight.
  const Lanes *basis;
  const Lanes *weighted_basis;

  double epsilon;
  const double *diagonal;
  /// By (class, pack, column, row). A cell of class −1 factors its matrix on the way.
  const std::int32_t *class_of_cell;
  const Lanes *inverses;

  /// By (cell, k, node).
  const double *sources;
  double *moments;
  /// By (cell, pack, node, lane), or null. With `stores`, g takes the place of h.
  double *h;
  bool stores;
  /// By (place, pack, node of the face): εg from upwind, or at an open wall f_in − ρ.
  Lanes *traces;
  /// For the sums of one cell, and its matrix.
  Lanes *scratch;
};

struct CellKernels {
  void (*sweep)(const SweepJob &job);
  /// The inverse for each of @p n_packs, from the @p diagonal of one cell.
  void (*invert)(const ShapeArrays &shape, const double *diagonal, double epsilon,
                 const Lanes *basis, std::size_t n_basis, std::size_t n_packs, Lanes *inverses,
                 Lanes *scratch);
  /// −Gₖ u for a field of the nodes, by (cell, k, node), with @p stride between the cells.
  void (*negative_gradient)(const GridArrays &grid, const double *u, double *result,
                            std::size_t stride);
  /// Subtracts Σₖ Gₖᵀ Jₖ from a field of the nodes.
  void (*add_divergence)(const GridArrays &grid, const double *currents, std::size_t stride,
                         double *result);
};

struct SweepKernels {
  template <InstructionSet>
  static SweepKernels compiled_for();

  /// By dimension − 2 and degree − 1.
  CellKernels of[2][4];
};

} // namespace MicroMacro::internal
