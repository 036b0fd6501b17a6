#include "sweep/sweeper.h"

#include <algorithm>
#include <map>

namespace MicroMacro::internal {
namespace {

/// The angle sets are dealt into shares, each of which one thread sweeps. Their number does not
/// depend on the threads, and so neither does the order of the sums. Threads pay only where g has
/// over a million values.
unsigned n_shares_of(const SweepPlan &plan)
{
  return plan.layout.size() > 1'000'000 ? 4 : 1;
}

/// The memory for stored inverses: half as much as g takes, and at least 16 MB.
double bytes_for_inverses(const SweepPlan &plan)
{
  return std::max(1.6e7, 4. * plan.layout.size());
}

} // namespace

Sweeper::Sweeper(const CellOperators &operators, const SweepPlan &plan, const AngularBasis &basis,
                 double epsilon, std::vector<double> diagonal, unsigned n_threads)
    : workers(std::min(n_shares_of(plan), n_threads)), operators(operators), grid(operators.grid),
      plan(plan), basis(basis), epsilon(epsilon), diagonal(std::move(diagonal)),
      traces(plan.n_traces)
{
  for (unsigned share = 0; share < n_shares_of(plan); ++share) {
    partial_moments.emplace_back(grid.n_points(), grid.per_cell, basis.size());
    scratch.emplace_back(grid.per_cell * (grid.per_cell + plan.n_packs()));
  }
  for (const SweepPlan::WallTrace &outflow : plan.wall_outflows) {
    Lanes &weights = outflow_weights.emplace_back(
        plan.along(outflow.pack, plan.wall_points[outflow.wall_point].normal));
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      weights[lane] = plan.weights[outflow.pack][lane] * std::max(weights[lane], 0.);
  }
  store_inverses();
}

/// Cells with the same shape and diagonal share their inverses. The most frequent kinds of cell
/// get theirs stored, as far as the memory allows.
void Sweeper::store_inverses()
{
  const std::size_t size = grid.per_cell;
  std::map<std::pair<std::uint32_t, std::vector<double>>, std::vector<std::size_t>> cells_of_kind;
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    cells_of_kind[{grid.shape_of_cell[cell],
                   {&diagonal[cell * size], &diagonal[cell * size] + size}}]
        .push_back(cell);
  std::vector<const std::vector<std::size_t> *> kinds;
  kinds.reserve(cells_of_kind.size());
  for (const auto &kind : cells_of_kind)
    kinds.push_back(&kind.second);
  std::stable_sort(kinds.begin(), kinds.end(),
                   [](const auto *a, const auto *b) { return a->size() > b->size(); });

  const std::size_t per_kind = plan.n_packs() * size * size;
  const double room = bytes_for_inverses(plan) / sizeof(Lanes);
  std::size_t count = 0;
  while (count < kinds.size() && kinds[count]->size() > 1 &&
         static_cast<double>(count * per_kind) < room)
    ++count;
  inverses.resize(count * per_kind);
  inverse_of_cell.assign(grid.n_cells(), -1);
  const GridArrays arrays = operators.arrays(0, grid.n_cells());
  for (std::size_t kind = 0; kind < count; ++kind) {
    const std::size_t first = kinds[kind]->front();
    operators.kernels.invert(arrays.shapes[grid.shape_of_cell[first]], &diagonal[first * size],
                             epsilon, basis.values.data(), basis.size(), plan.n_packs(),
                             &inverses[kind * per_kind], scratch[0].data());
    for (const std::size_t cell : *kinds[kind])
      inverse_of_cell[cell] = static_cast<std::int32_t>(kind);
  }
}

void Sweeper::sweep(const MomentField &sources, const DirectionalSource &directional)
{
  sweep_half(0, sources, directional);
  if (grid.team.size() > 1) {
    hand_over_to_partner();
    sweep_half(1, sources, directional);
  }
  if (partial_moments.size() > 1)
    sum_partial_moments();
}

void Sweeper::sweep_half(std::size_t half, const MomentField &sources,
                         const DirectionalSource &directional)
{
  const auto &sets = plan.halves[half];
  workers.run(partial_moments.size(), [&](std::size_t share, unsigned /*thread*/) {
    std::vector<double> &moments = partial_moments[share].values;
    if (half == 0)
      std::fill(moments.begin(), moments.end(), 0.);

    SweepJob job{};
    job.grid = operators.arrays(0, grid.n_cells());
    job.matrices = {epsilon, diagonal.data(), inverse_of_cell.data(), inverses.data()};
    job.sources = sources.values.data();
    job.moments = moments.data();
    job.directional = directional;
    job.scratch = scratch[share].data();
    job.angles.all_packs = plan.n_packs();
    job.angles.n_basis = basis.size();
    for (std::size_t k = share; k < sets.size(); k += partial_moments.size()) {
      const SweepPlan::AngleSet &set = plan.angle_sets[sets[k]];
      job.angles.visits = set.visits.data();
      job.angles.n_packs = set.n_packs;
      job.angles.first_pack = set.first_pack;
      job.angles.basis = &basis.values[set.first_pack * basis.size()];
      job.angles.weighted_basis = &basis.weighted_values[set.first_pack * basis.size()];
      job.angles.traces = traces.data() + set.first_trace;
      operators.kernels.sweep(job);
    }
  });
}

void Sweeper::hand_over_to_partner()
{
  const SweepPlan::FaceExchange &exchange = plan.handed_over;
  std::vector<double> values;
  values.reserve(exchange.outflows.size());
  for (const SweepPlan::Outflow &outflow : exchange.outflows)
    values.push_back(trace_value(outflow.place));
  values = exchange.routes.reply(std::move(values));
  for (std::size_t k = 0; k < values.size(); ++k)
    trace_value(exchange.places[k]) = values[k];
}

void Sweeper::sum_partial_moments()
{
  workers.for_ranges(grid.n_cells(), [&](std::size_t first, std::size_t end) {
    const auto share = [&](std::size_t k) { return partial_moments[k].values.data(); };
    const std::size_t stride = moments().cell_stride;
    for (std::size_t k = first * stride; k < end * stride; ++k)
      share(0)[k] = (share(0)[k] + share(1)[k]) + (share(2)[k] + share(3)[k]);
  });
}

void Sweeper::sum_wall_outflows(std::vector<double> &currents) const
{
  currents.assign(plan.wall_points.size(), 0.);
  for (std::size_t k = 0; k < plan.wall_outflows.size(); ++k) {
    const Lanes &trace = traces[plan.wall_outflows[k].place];
    // Two sums let the compiler use the SIMD instructions that every processor has.
    double sums[2] = {};
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      sums[lane % 2] += outflow_weights[k][lane] * trace[lane];
    currents[plan.wall_outflows[k].wall_point] += sums[0] + sums[1];
  }
}

} // namespace MicroMacro::internal
