#pragma once

#include "machine/lanes.h"

#include <cstdint>

namespace MicroMacro::internal {

/// One cell in the order of a sweep. A *trace* holds the values of εg on one face. For each face,
/// this gives the slot of the trace that the cell reads, and that of the trace that it writes.
struct CellVisit {
  static constexpr std::int32_t none = -1;

  std::uint32_t cell;
  std::int32_t incoming[6];
  std::int32_t outgoing[6];
  /// For each face, the permutation in GridArrays::orders by which its outgoing trace is stored.
  std::uint16_t order[6];
};

/// The arrays of a CellShape, as plain pointers for the kernels.
struct ShapeArrays {
  const double *masses;
  const double *gradient;
  const double *normals;
};

/// The arrays of a DomainGrid, as plain pointers for the kernels.
struct GridArrays {
  std::size_t n_cells;
  const std::uint32_t *shape_of_cell;
  const ShapeArrays *shapes;
  const std::uint32_t *node_of_point;
  const std::uint32_t *orders;
};

/// The directions of one angle set, and the order in which they visit the cells.
struct AngleSetArrays {
  const CellVisit *visits;
  std::size_t n_packs;
  /// The index of the set's first pack among all packs, and the number of all.
  std::size_t first_pack;
  std::size_t all_packs;
  /// The size of the AngularBasis, and its values without and with the weights, by (pack, k).
  std::size_t n_basis;
  const Lanes *basis;
  const Lanes *weighted_basis;
  /// The traces, by (slot, pack, node of the face): εg from upwind, or at an open wall f_in − ρ.
  Lanes *traces;
};

/// The matrices diagonal + ε A of all cells.
struct CellMatrices {
  double epsilon;
  /// The diagonal at each point.
  const double *diagonal;
  /// For each cell, which stored inverse it has. A cell with −1 factors its matrix in each sweep.
  const std::int32_t *inverse_of_cell;
  /// The stored inverses, by (inverse, pack, column, row).
  const Lanes *inverses;
};

/// The part h of a source that has a value for each direction, in an AngularLayout.
struct DirectionalSource {
  /// Null if there is no such part.
  double *h = nullptr;
  /// Whether the sweep stores the solution g in the place of h.
  bool is_replaced_by_solution = false;
};

/// The arguments of the sweep of one angle set. In each cell it solves
///
///     (diagonal + ε A) g = Σₖ Bₖ(v) sourceₖ + ε m h + |v·n| trace
///
/// where Bₖ is the AngularBasis, and adds Π(Bₖ g) to the moments.
struct SweepJob {
  GridArrays grid;
  AngleSetArrays angles;
  CellMatrices matrices;
  /// The values of two MomentFields.
  const double *sources;
  double *moments;
  DirectionalSource directional;
  /// Room for the solutions of one cell, and for its matrix.
  Lanes *scratch;
};

/// The kernels for the cells of one dimension and degree.
struct CellKernels {
  void (*sweep)(const SweepJob &job);
  /// Computes the inverse for each of @p n_packs, from the @p diagonal of one cell.
  void (*invert)(const ShapeArrays &shape, const double *diagonal, double epsilon,
                 const Lanes *basis, std::size_t n_basis, std::size_t n_packs, Lanes *inverses,
                 Lanes *scratch);
  /// Computes −Gₖ u for a field of the nodes, by (cell, k, node), with @p stride between the cells.
  void (*negative_gradient)(const GridArrays &grid, const double *u, double *result,
                            std::size_t stride);
  /// Subtracts Σₖ Gₖᵀ Jₖ from a field of the nodes.
  void (*add_divergence)(const GridArrays &grid, const double *currents, std::size_t stride,
                         double *result);
};

struct SweepKernels {
  template <InstructionSet>
  static SweepKernels compiled_for();

  /// The kernels, by (dimension − 2, degree − 1).
  CellKernels of[2][4];
};

} // namespace MicroMacro::internal
