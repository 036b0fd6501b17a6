#pragma once

namespace MicroMacro {
struct Problem;
} // namespace MicroMacro

namespace MicroMacro::internal {

/// What decides the memory of a path in two or three dimensions, besides its cells.
struct PathSizes {
  unsigned dimension;
  unsigned degree;
  /// The values of g at each point.
  double lanes;
  double n_modes;
  /// Of steps.
  double n_lengths;
};

/// A model of the bytes that one cell takes.
double path_bytes_per_cell(const Problem &problem, const PathSizes &sizes);

} // namespace MicroMacro::internal
