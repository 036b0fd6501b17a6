#pragma once

#include "machine/lanes.h"
#include "problem/stage_solver.h"

#include <cstdint>

namespace MicroMacro::internal {

/// The arguments of a pass over g between the solves of a time step. The arrays of g go by (cell,
/// pack, node, lane).
template <typename Number>
struct StagePassOf {
  std::size_t per_cell;
  std::size_t n_packs;
  const std::uint32_t *node_of_point;
  const Lanes *weights;

  /// g at the start of the step.
  Number *y;
  /// g of the last stage. The changes Yⱼ − y of the stages that are kept follow it, `between`
  /// entries apart.
  Lanes *last;
  std::size_t between;
  /// Where the sweep has stored g: in `last`, or for a steady state in y.
  const Number *solved;
  /// A field of the nodes: the noise's factor for begin_stage(), and what end_step() subtracts.
  const Number *at_nodes;

  /// The state that the stage starts from. Null in the first stage, which starts from y.
  const StageCombination *combination = nullptr;
  double scale = 1;
  /// A further factor on that state at each point: one over the speed. Null if it is 1.
  const double *slowness = nullptr;
  /// The source, if it depends on the direction. Otherwise null.
  const double *source = nullptr;
  /// The result Πh of begin_stage(), at each point.
  Number *averages = nullptr;
};

using StagePass = StagePassOf<double>;

/// The passes for one path, or for a batch.
template <typename Number>
struct StageKernels {
  template <InstructionSet>
  static StageKernels compiled_for();

  /// Replaces g of the last stage by the right-hand side h = scale (y + Σⱼ rᵢⱼ (Yⱼ − y)) + source,
  /// and computes Πh. In the first stage, y is multiplied by the noise before that.
  void (*begin_stage)(const StagePassOf<Number> &pass, std::size_t first_cell,
                      std::size_t end_cell);
  /// Stores the solved g in y.
  void (*end_step)(const StagePassOf<Number> &pass, std::size_t first_cell, std::size_t end_cell);
};

} // namespace MicroMacro::internal
