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

/// Calls visit(point, pack, first index) for each pack of directions of a batch, in the cells
/// [first, end).
template <typename Visit>
void for_each_pack(const StagePassOf<Lanes> &pass, std::size_t first, std::size_t end, Visit visit)
{
  for (std::size_t cell = first, k = cell * pass.n_packs * pass.per_cell * n_lanes; cell < end;
       ++cell)
    for (std::size_t pack = 0; pack < pass.n_packs; ++pack)
      for (std::size_t a = 0; a < pass.per_cell; ++a, k += n_lanes)
        visit(cell * pass.per_cell + a, pack, k);
}

void begin_stage_of_batch(const StagePassOf<Lanes> &shared, std::size_t first_cell,
                          std::size_t end_cell)
{
  const StagePassOf<Lanes> pass = shared;
  const bool is_first = pass.combination == nullptr;
  const StageCombination combination = is_first ? StageCombination{} : *pass.combination;
  for_each_pack(
      pass, first_cell, end_cell, [&](std::size_t point, std::size_t pack, std::size_t first) {
        Pack sum = pack == 0 ? Pack(0.) : as_packs(pass.averages)[point];
        for (std::size_t k = first; k < first + n_lanes; ++k) {
          Pack &y = as_packs(pass.y)[k];
          if (is_first && pass.at_nodes != nullptr)
            y *= as_packs(pass.at_nodes)[pass.node_of_point[point]];
          Pack *last = as_packs(pass.last) + k;
          Pack h = pass.scale *
                   (is_first ? y : combination.of(y, *last, last + pass.between, pass.between));
          if (pass.source != nullptr)
            h += pass.source[k];
          *last = h;
          sum += pass.weights[pack].values[k - first] * h;
        }
        as_packs(pass.averages)[point] = sum;
      });
}

void end_step_of_batch(const StagePassOf<Lanes> &shared, std::size_t first_cell,
                       std::size_t end_cell)
{
  const StagePassOf<Lanes> pass = shared;
  for_each_pack(pass, first_cell, end_cell,
                [&](std::size_t point, std::size_t pack, std::size_t first) {
                  const Pack shift = as_packs(pass.at_nodes)[pass.node_of_point[point]];
                  // A batch does not sweep the spare lanes, so they are kept at 0.
                  for (std::size_t k = first; k < first + n_lanes; ++k)
                    as_packs(pass.y)[k] = pass.weights[pack].values[k - first] > 0
                                              ? as_packs(pass.solved)[k] - shift
                                              : Pack(0.);
                });
}

} // namespace

template <>
template <>
StageKernels<double> StageKernels<double>::compiled_for<compiled_set>()
{
  return {internal::begin_stage, internal::end_step};
}

template <>
template <>
StageKernels<Lanes> StageKernels<Lanes>::compiled_for<compiled_set>()
{
  return {begin_stage_of_batch, end_step_of_batch};
}

} // namespace MicroMacro::internal
