#include "domain/stage/stage_kernels.h"

#include "machine/pack.h"

namespace MicroMacro::internal {

namespace {

/// The nodes of a hexahedron of degree 4.
constexpr std::size_t most_nodes = 125;

void begin_stage(const StagePass &shared, std::size_t first_cell, std::size_t end_cell)
{
  const StagePass pass = shared;
  const bool is_first = pass.combination == nullptr;
  const StageCombination combination = is_first ? StageCombination{} : *pass.combination;
  Pack sums[most_nodes] = {};
  double scales[most_nodes];
  for (std::size_t cell = first_cell; cell < end_cell; ++cell) {
    for (std::size_t a = 0; a < pass.per_cell; ++a)
      scales[a] =
          pass.scale * (pass.slowness != nullptr ? pass.slowness[cell * pass.per_cell + a] : 1);
    const std::uint32_t *nodes = pass.node_of_point + cell * pass.per_cell;
    for (std::size_t pack = 0, k = cell * pass.n_packs * pass.per_cell; pack < pass.n_packs; ++pack)
      for (std::size_t a = 0; a < pass.per_cell; ++a, ++k) {
        Pack y = load(pass.y + k * n_lanes);
        if (is_first && pass.at_nodes != nullptr)
          store(y *= pass.at_nodes[nodes[a]], pass.y + k * n_lanes);
        Pack *last = as_packs(pass.last) + k;
        Pack h = scales[a] *
                 (is_first ? y : combination.of(y, *last, last + pass.between, pass.between));
        if (pass.source != nullptr)
          h += load(pass.source + k * n_lanes);
        *last = h;
        h *= as_packs(pass.weights)[pack];
        sums[a] = pack == 0 ? h : sums[a] + h;
      }
    for (std::size_t a = 0; a < pass.per_cell; ++a)
      pass.averages[cell * pass.per_cell + a] = sum_of_lanes(sums[a]);
  }
}

void end_step(const StagePass &shared, std::size_t first_cell, std::size_t end_cell)
{
  const StagePass pass = shared;
  for (std::size_t cell = first_cell; cell < end_cell; ++cell) {
    const std::uint32_t *nodes = pass.node_of_point + cell * pass.per_cell;
    for (std::size_t pack = 0, k = cell * pass.n_packs * pass.per_cell; pack < pass.n_packs; ++pack)
      for (std::size_t a = 0; a < pass.per_cell; ++a, ++k)
        store(load(pass.solved + k * n_lanes) - pass.at_nodes[nodes[a]], pass.y + k * n_lanes);
  }
}

} // namespace

template <>
StageKernels StageKernels::compiled_for<compiled_set>()
{
  return {internal::begin_stage, internal::end_step};
}

} // namespace MicroMacro::internal
