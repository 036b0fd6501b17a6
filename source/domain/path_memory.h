#pragma once

#include "mesh/cells/cell_kind.h"

namespace MicroMacro {
struct Problem;
} // namespace MicroMacro

namespace MicroMacro::internal {

/// What decides the memory of a path in two or three dimensions, besides its cells.
struct PathSizes {
  CellKind cells;
  /// The number of values of g at each point.
  double lanes;
  double n_modes;
  /// The number of different lengths of step.
  double n_lengths;
};

/// An estimate of the bytes that one path takes for each cell.
double path_bytes_per_cell(const Problem &problem, const PathSizes &sizes);
/// The part of that which the modes of the noise take.
double noise_bytes_per_cell(const PathSizes &sizes);

} // namespace MicroMacro::internal
