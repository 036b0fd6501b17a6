#pragma once

#include "machine/lanes.h"

#include <cstdint>

namespace MicroMacro::internal {

/// A pass over g between the solves of a step. Its arrays are by (cell, pack, node, lane).
struct StagePass {
  std::size_t per_cell;
  std::size_t n_packs;
  const std::uint32_t *node_of_point;
  const Lanes *weights;

  /// g at the start of the step.
  double *y;
  /// That of the last stage, and after it Yⱼ − y of those that are kept, @p between apart.
  Lanes *last;
  std::size_t between;
  /// At the nodes: the noise's factor, or what end_step() subtracts.
  const double *at_nodes;

  std::size_t stage = 0;
  const double *recurrence = nullptr;
  bool keeps_last = false;
  double scale = 1;
  /// Null unless it depends on the direction.
  const double *source = nullptr;
  /// By the point.
  double *averages = nullptr;
};

struct StageKernels {
  template <InstructionSet>
  static StageKernels compiled_for();

  /// Replaces the last stage by h = scale (y + Σⱼ rᵢⱼ (Yⱼ − y)) + source, and gives Πh. The first
  /// stage multiplies y by the noise before.
  void (*begin_stage)(const StagePass &pass, std::size_t first_cell, std::size_t end_cell);
  /// Moves the last stage to y.
  void (*end_step)(const StagePass &pass, std::size_t first_cell, std::size_t end_cell);
};

} // namespace MicroMacro::internal
