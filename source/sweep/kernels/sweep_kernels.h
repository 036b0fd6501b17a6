#pragma once

#include "machine/lanes.h"
#include "sweep/kernels/cell_arrays.h"

namespace MicroMacro::internal {

/// What one visit of a cell does on one face. A *trace* holds the values of εg on a face, and lies
/// in a slot from the visit that writes it to the one that reads it.
struct FaceSlots {
  static constexpr std::int32_t none = -1;
  /// Two faces can be matched in at most this many ways.
  static constexpr std::uint32_t n_orders = 8;

  std::int32_t incoming = none;
  /// The slot of the outgoing trace times n_orders, plus the permutation in GridArrays::orders by
  /// which it is stored.
  std::int32_t outgoing = none;
};

/// The directions of one angle set, and the cells that they visit in one round. A *bundle* is the
/// lanes that are computed at once: a whole pack, half of one, or a single direction.
struct AngleSetArrays {
  const std::uint32_t *cells;
  std::size_t n_visits;
  /// For each visit in turn, the slots of the cell's faces and then of its child faces.
  const FaceSlots *slots;
  /// The set's first lane among all packs.
  std::size_t first_lane;
  std::size_t n_bundles;
  /// The traces, by (slot, bundle, node of the face, lane): εg from upwind, or at an open wall
  /// f_in − ρ.
  double *traces;
};

/// An AngularBasis.
struct BasisArrays {
  std::size_t size;
  std::size_t n_packs;
  /// Its values without and with the weights, by (pack, k).
  const Lanes *values;
  const Lanes *weighted_values;
};

/// The matrices diagonal + ε A of all cells.
struct CellMatrices {
  double epsilon;
  /// The diagonal at each point.
  const double *diagonal;
  /// For each cell, which stored inverse it has, or one of the two values below.
  const std::int32_t *inverse_of_cell;
  /// The stored inverses, by (inverse, bundle, column, row, lane).
  double *inverses;
  const LineModes *line_modes;

  /// The cell factors its matrix in each sweep.
  static constexpr std::int32_t by_elimination = -1;
  /// The cell is a parallelepiped of one medium, whose matrix the line modes make diagonal.
  static constexpr std::int32_t by_modes = -2;
};

/// The part h of a source that has a value for each direction, in an AngularLayout.
template <typename Number>
struct DirectionalSourceOf {
  /// Null if there is no such part.
  const Number *h = nullptr;
  /// Where the sweep stores the solution g, which may be in the place of h. Null if it does not.
  Number *g = nullptr;
};

using DirectionalSource = DirectionalSourceOf<double>;

/// The arguments of the sweep of some angle sets. In each cell it solves
///
///     (diagonal + ε A) g = Σₖ Bₖ(v) sourceₖ + ε m h + |v·n| M trace
///
/// where Bₖ is the AngularBasis, and adds Π(Bₖ g) to the moments.
struct SweepJob {
  GridArrays grid;
  BasisArrays basis;
  CellMatrices matrices;
  /// One angle set, or up to n_lanes sets of single directions.
  const AngleSetArrays *sets;
  std::size_t n_sets;
  /// The values of two MomentFields.
  const double *sources;
  double *moments;
  DirectionalSource directional;
  /// Room for the matrix of one cell, and for its solutions: sweep_scratch_size() packs.
  Lanes *scratch;
};

/// The rows of a cell's matrix are padded to a multiple of this.
constexpr std::size_t rows_per_block = 3;

constexpr std::size_t sweep_scratch_size(std::size_t per_cell, std::size_t n_packs)
{
  return (per_cell + rows_per_block) * (per_cell + rows_per_block) + per_cell * n_packs;
}

/// The sweeps of one kind of cell. Those that no SweepPlan asks for are null.
struct CellSweeps {
  using Sweep = void (*)(const SweepJob &job);

  Sweep of_packs;
  Sweep of_half_packs;
  Sweep of_single_directions;
  /// Stores the inverses of a @p cell for all directions, in bundles of this @p width.
  void (*invert)(const SweepJob &job, std::size_t cell, std::size_t width);
};

struct SweepKernels : KernelsByCell<CellSweeps> {
  template <InstructionSet>
  static SweepKernels compiled_for();
};

} // namespace MicroMacro::internal
