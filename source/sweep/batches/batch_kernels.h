#pragma once

#include "algebra/sparse_kernels.h"

namespace MicroMacro::internal {

/// One term between a node of a cell and a value of a trace.
struct TraceTerm {
  std::uint32_t node;
  std::uint32_t place;
  double weight;
};

/// The visit of one cell by one direction. Its terms follow those of the visit before: first those
/// that enter, and then those that leave. Terms that leave for the same place follow each other.
struct BatchVisit {
  std::uint32_t cell;
  /// The lane that the direction has among all packs of a single path.
  std::uint32_t direction;
  std::uint32_t n_inflows;
  std::uint32_t n_outflows;
  /// The inverse of the cell's matrix, by (column, row).
  const double *inverse;
};

/// The arguments of one round of a sweep, for a batch. Its arrays have the order of those of one
/// path, with the Lanes of eight paths in the place of each value.
struct BatchSweepJob {
  std::size_t per_cell;
  std::size_t n_packs;
  const BatchVisit *visits;
  std::size_t n_visits;
  const TraceTerm *terms;
  /// The AngularBasis, without and with the weights, by (direction, k).
  std::size_t basis_size;
  const double *basis;
  const double *weighted_basis;
  double epsilon;
  const double *masses;

  const Lanes *sources;
  const Lanes *h;
  Lanes *g;
  Lanes *traces;
  Lanes *moments;
};

/// The stored inverses of larger cells cost more than the lanes gain.
constexpr std::size_t most_nodes_in_batches = 27;

struct BatchSweepKernels {
  template <InstructionSet>
  static BatchSweepKernels compiled_for();

  void (*sweep)(const BatchSweepJob &job);
};

} // namespace MicroMacro::internal
