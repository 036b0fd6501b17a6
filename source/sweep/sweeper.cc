#include "sweep/sweeper.h"

#include "sweep/line_modes.h"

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

/// Whether a @p cell is a parallelepiped without hanging faces, and its @p diagonal a multiple of
/// its masses up to rounding.
bool is_separable(const DomainGrid &grid, const std::vector<double> &diagonal, std::size_t cell)
{
  constexpr double rounding = 1e-13;
  if (grid.element.is_simplex || !grid.shape(cell).is_affine ||
      !grid.shape(cell).split_faces.empty())
    return false;
  const double *own = &diagonal[cell * grid.per_cell];
  const auto &masses = grid.shape(cell).masses;
  for (std::size_t a = 1; a < grid.per_cell; ++a)
    if (std::abs(own[a] * (masses[0] / masses[a]) - own[0]) > rounding * std::abs(own[0]))
      return false;
  return true;
}

/// The cells with the same shape and diagonal, in lists of two or more. The longest come first.
std::vector<std::vector<std::uint32_t>> repeated_cells(const DomainGrid &grid,
                                                       const std::vector<double> &diagonal)
{
  const auto precedes = [&](std::uint32_t a, std::uint32_t b) {
    if (grid.shape_of_cell[a] != grid.shape_of_cell[b])
      return grid.shape_of_cell[a] < grid.shape_of_cell[b];
    const double *of_a = &diagonal[a * grid.per_cell];
    const double *of_b = &diagonal[b * grid.per_cell];
    return std::lexicographical_compare(of_a, of_a + grid.per_cell, of_b, of_b + grid.per_cell);
  };
  std::map<std::uint32_t, std::vector<std::uint32_t>, decltype(precedes)> by_first(precedes);
  for (std::uint32_t cell = 0; cell < grid.n_cells() && grid.shapes.size() < grid.n_cells(); ++cell)
    by_first[cell].push_back(cell);
  std::vector<std::vector<std::uint32_t>> kinds;
  for (auto &[first, cells] : by_first)
    if (cells.size() > 1)
      kinds.push_back(std::move(cells));
  std::stable_sort(kinds.begin(), kinds.end(),
                   [](const auto &a, const auto &b) { return a.size() > b.size(); });
  return kinds;
}

} // namespace

Sweeper::Sweeper(const CellOperators &operators, const SweepPlan &plan, const AngularBasis &basis,
                 double epsilon, std::vector<double> diagonal, unsigned n_threads)
    : operators(operators), workers(std::min(n_shares_of(plan), n_threads)), grid(operators.grid),
      plan(plan), basis(basis), kernels(active_kernels<SweepKernels>().of(
                                    grid.dimension, grid.degree, grid.element.is_simplex)),
      epsilon(epsilon), diagonal(std::move(diagonal)), traces(plan.n_trace_values / n_lanes + 1)
{
  for (unsigned share = 0; share < n_shares_of(plan); ++share) {
    if (field_of(share) == share)
      partial_moments.emplace_back(grid.n_points(), grid.per_cell, basis.size());
    scratch.emplace_back(sweep_scratch_size(grid.per_cell, plan.n_packs()));
  }
  for (const SweepPlan::Round &round : plan.rounds) {
    auto &arrays = rounds.emplace_back();
    for (const SweepPlan::Stretch &stretch : round.stretches) {
      const SweepPlan::AngleSet &set = plan.angle_sets[stretch.angle_set];
      arrays.push_back({&set.cells[stretch.first_visit], stretch.n_visits,
                        &set.slots[stretch.first_slot], set.first_lane, set.n_bundles,
                        &trace_value(set.first_trace)});
    }
  }
  outflow_weights.reserve(plan.wall_outflows.size() * plan.width);
  for (const SweepPlan::WallTrace &outflow : plan.wall_outflows)
    for (std::size_t lane = outflow.first_lane; lane < outflow.first_lane + plan.width; ++lane)
      outflow_weights.push_back(plan.outflow_weight(outflow.wall_point, lane));
  store_inverses();
}

/// A job without its angle sets and sources.
SweepJob Sweeper::job_of(std::size_t share)
{
  SweepJob job{};
  job.grid = operators.arrays(0, grid.n_cells());
  job.basis = {basis.size(), plan.n_packs(), basis.values.data(), basis.weighted_values.data()};
  job.matrices = {epsilon, diagonal.data(), inverse_of_cell.data(),
                  reinterpret_cast<double *>(inverses.data()), &line_modes};
  job.moments = partial_moments[field_of(share)].values.data();
  job.scratch = scratch[share].data();
  return job;
}

/// Cells with the same shape and diagonal share their inverses. The most frequent kinds of cell
/// get theirs stored, as far as the memory allows. Separable cells can do without.
void Sweeper::store_inverses()
{
  inverse_of_cell.assign(grid.n_cells(), CellMatrices::by_elimination);
  for (std::size_t cell = 0; cell < grid.n_cells() && is_solved_by_modes(grid.per_cell); ++cell)
    if (is_separable(grid, diagonal, cell))
      inverse_of_cell[cell] = CellMatrices::by_modes;
  if (std::count(inverse_of_cell.begin(), inverse_of_cell.end(), CellMatrices::by_modes) > 0)
    line_modes = line_modes_of(grid.element);

  // An inverse beats the modes only if it is small, and so few are in use that they stay in the
  // cache.
  constexpr std::size_t largest_fast_inverse = 27;
  constexpr std::size_t most_cached_kinds = 4;
  auto kinds = repeated_cells(grid, diagonal);
  const std::size_t n_preferred =
      std::min(kinds.size(), grid.per_cell <= largest_fast_inverse ? most_cached_kinds : 0);
  kinds.erase(std::remove_if(kinds.begin() + n_preferred, kinds.end(),
                             [&](const auto &cells) {
                               return inverse_of_cell[cells[0]] == CellMatrices::by_modes;
                             }),
              kinds.end());
  const std::size_t per_kind = plan.n_packs() * grid.per_cell * grid.per_cell;
  const auto room =
      static_cast<std::size_t>(std::ceil(bytes_for_inverses(plan) / sizeof(Lanes) / per_kind));
  const std::size_t count = std::min(kinds.size(), room);
  inverses.resize(count * per_kind);

  for (std::size_t kind = 0; kind < count; ++kind) {
    for (const std::size_t cell : kinds[kind])
      inverse_of_cell[cell] = static_cast<std::int32_t>(kind);
    kernels.invert(job_of(0), kinds[kind].front(), plan.width);
  }
}

CellInverses Sweeper::all_inverses()
{
  constexpr std::size_t unknown = SIZE_MAX;
  CellInverses all{grid.per_cell * grid.per_cell, std::vector(grid.n_cells(), unknown), {}};
  const std::vector<std::int32_t> first_inverse(grid.n_cells());
  const auto add_kind = [&](const std::vector<std::uint32_t> &cells) {
    for (const std::size_t cell : cells)
      all.kind_of_cell[cell] = all.of_kinds.size();
    SweepJob job = job_of(0);
    job.matrices.inverse_of_cell = first_inverse.data();
    job.matrices.inverses =
        all.of_kinds.emplace_back(plan.direction_of_lane.size() * all.n_entries).data();
    kernels.invert(job, cells.front(), 1);
  };
  for (const auto &cells : repeated_cells(grid, diagonal))
    add_kind(cells);
  for (std::uint32_t cell = 0; cell < grid.n_cells(); ++cell)
    if (all.kind_of_cell[cell] == unknown)
      add_kind({cell});
  return all;
}

void Sweeper::sweep(const MomentField &sources, const DirectionalSource &directional)
{
  const std::size_t n_shares = n_shares_of(plan);
  for (std::size_t round = 0; round < rounds.size() && !takes_shares_in_turn(); ++round) {
    if (round > 0)
      plan.rounds[round - 1].handed_over.hand_over(&trace_value(0));
    workers.run(n_shares, [&](std::size_t share, unsigned /*thread*/) {
      sweep_share(round, share, sources, directional);
    });
  }
  for (std::size_t share = 0; share < n_shares; ++share) {
    if (takes_shares_in_turn())
      sweep_share(0, share, sources, directional);
    if (share > 0)
      add_partial_moments(share);
  }
}

void Sweeper::sweep_share(std::size_t round, std::size_t share, const MomentField &sources,
                          const DirectionalSource &directional)
{
  const auto &sets = rounds[round];
  const CellSweeps::Sweep kernel = plan.width == n_lanes ? kernels.of_packs
                                   : plan.width > 1      ? kernels.of_half_packs
                                                         : kernels.of_single_directions;
  const std::size_t per_job = plan.width > 1 ? 1 : n_lanes;
  std::vector<double> &moments = partial_moments[field_of(share)].values;
  if (round == 0)
    std::fill(moments.begin(), moments.end(), 0.);

  SweepJob job = job_of(share);
  job.sources = sources.values.data();
  job.directional = directional;
  for (std::size_t k = share * per_job; k < sets.size(); k += n_shares_of(plan) * per_job) {
    job.sets = &sets[k];
    job.n_sets = std::min(per_job, sets.size() - k);
    kernel(job);
  }
}

void Sweeper::add_partial_moments(std::size_t share)
{
  double *sums = moments().values.data();
  const double *terms = partial_moments[field_of(share)].values.data();
  const std::size_t stride = moments().cell_stride;
  workers.for_ranges(grid.n_cells(), [=](std::size_t first, std::size_t end) {
    for (std::size_t k = first * stride; k < end * stride; ++k)
      sums[k] += terms[k];
  });
}

void Sweeper::sum_wall_outflows(std::vector<double> &currents)
{
  currents.assign(plan.wall_points.size(), 0.);
  plan.with_width([&](auto width) {
    for (std::size_t k = 0; k < plan.wall_outflows.size(); ++k) {
      const double *trace = &trace_value(plan.wall_outflows[k].place);
      // Two sums let the compiler use the SIMD instructions that every processor has.
      double sums[2] = {};
      for (std::size_t lane = 0; lane < width; ++lane)
        sums[lane % 2] += outflow_weights[k * width + lane] * trace[lane];
      currents[plan.wall_outflows[k].wall_point] += sums[0] + sums[1];
    }
  });
}

} // namespace MicroMacro::internal
