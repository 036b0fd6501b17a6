#include "domain/stage/stage_kernels.h"

#include "machine/pack.h"

namespace MicroMacro::internal {

namespace {

constexpr std::size_t most_nodes = 125;

inline Pack combination(const StagePass &pass, const Pack &y, Pack *last)
{
  const Pack change = *last - y;
  Pack sum = y + pass.recurrence[pass.stage - 1] * change;
  for (std::size_t j = 1; j < pass.stage; ++j)
    sum += pass.recurrence[j - 1] * last[j * pass.between];
  if (pass.keeps_last)
    last[pass.stage * pass.between] = change;
  return sum;
}

void begin_stage(const StagePass &shared, std::size_t first_cell, std::size_t end_cell)
{
  const StagePass pass = shared;
  Pack sums[most_nodes] = {};
  for (std::size_t cell = first_cell; cell < end_cell; ++cell) {
    const std::uint32_t *nodes = pass.node_of_point + cell * pass.per_cell;
    for (std::size_t pack = 0, k = cell * pass.n_packs * pass.per_cell; pack < pass.n_packs; ++pack)
      for (std::size_t a = 0; a < pass.per_cell; ++a, ++k) {
        Pack y = load(pass.y + k * n_lanes);
        if (pass.stage == 0 && pass.at_nodes != nullptr)
          store(y *= pass.at_nodes[nodes[a]], pass.y + k * n_lanes);
        Pack *last = as_packs(pass.last) + k;
        Pack h = pass.scale * (pass.stage == 0 ? y : combination(pass, y, last));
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
        store(as_packs(pass.last)[k] - pass.at_nodes[nodes[a]], pass.y + k * n_lanes);
  }
}

} // namespace

template <>
StageKernels StageKernels::compiled_for<compiled_set>()
{
  return {internal::begin_stage, internal::end_step};
}

} // namespace MicroMacro::internal
