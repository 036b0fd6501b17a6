#include "domain/stage/batch_solvers.h"

#include "domain/stage/diffusion_matrix.h"
#include "domain/stage/stage_gmres.h"

#include <algorithm>

namespace MicroMacro::internal {

bool suits_batches(const DomainMedium &medium)
{
  // Up to here, batches are 1.5 to 7 times as fast. Larger ones would take too much memory.
  constexpr std::size_t most_values = 400'000;
  const DomainGrid &grid = medium.grid;
  return is_worth_factoring(grid, grid.nodes.size()) && !has_many_nodes(grid) &&
         grid.per_cell <= most_nodes_in_batches && medium.plan.layout.size() <= most_values;
}

double bytes_of_batch_step(const DomainMedium &medium)
{
  // For each value of g there are a row of an inverse, and the traces and the terms of the sweep.
  // Each point has its moments and sources, and its part of GMRES's basis.
  const DomainGrid &grid = medium.grid;
  return static_cast<double>(medium.plan.layout.size() *
                                 (sizeof(double) * grid.per_cell + sizeof(Lanes)) +
                             grid.n_points() * sizeof(Lanes) * 12 * medium.basis.size());
}

BatchDiffusionSolver::BatchDiffusionSolver(const DiffusionOperator &diffusion)
{
  const DomainGrid &grid = diffusion.grid;
  const double epsilon = diffusion.coefficients.medium.epsilon;
  const double at_walls = diffusion.epsilon_at_walls();
  std::vector<std::uint32_t> unknowns;
  // The symmetric matrix lacks the factor ε on the rows of the walls.
  std::vector<double> scales;
  for (std::uint32_t node = 0; node < grid.nodes.size(); ++node)
    if (!grid.hanging.hangs(node)) {
      unknowns.push_back(node);
      scales.push_back(diffusion.row_scales[node] == epsilon ? 1 / at_walls : 1);
    }
  substitution =
      substitution_rows(assemble_symmetric_matrix(diffusion, false, unknowns, 1 / at_walls).entries,
                        unknowns, scales);
}

BatchGmres::Counts BatchStageGmres::solve(std::vector<Lanes> &x, const StageDataOf<Lanes> &data)
{
  const BatchGmres::Operator apply = [&](const Lanes *in, Lanes *out) {
    iteration.update(in, nullptr, diffusion, out);
    std::transform(out, out + x.size(), out, std::negate<>());
  };
  BatchGmres::Counts counts{};
  std::array<bool, n_lanes> is_done{};
  std::vector<Lanes> change(x.size());
  std::vector<Lanes> next(x.size());
  for (int attempt = 0; std::count(is_done.begin(), is_done.end(), false) > 0; ++attempt) {
    iteration.update(x.data(), &data, diffusion, change.data());
    std::transform(x.begin(), x.end(), change.begin(), next.begin(), std::plus<>());
    const Lanes errors = norms_of(change);
    const Lanes sizes = norms_of(next);
    const auto estimate_in = [&](std::size_t k) { return ErrorOfStage{errors[k], sizes[k]}; };
    const Lanes scales = by_lanes([&](std::size_t k) {
      return !is_done[k] && estimate_in(k).needs_reduction(tolerance, attempt) ? 1 / errors[k] : 0;
    });
    for (Lanes &entry : change)
      entry = scales * entry;
    gmres.solve(apply, change, by_lanes([&](std::size_t k) {
                  return estimate_in(k).reduction(tolerance, attempt);
                }),
                counts);
    // An error that is not finite makes its lane NaN, which is for the caller to report.
    for (std::size_t k = 0; k < x.size(); ++k)
      x[k] += errors * change[k];
    const Lanes reached = norms_of(x);
    for (std::size_t k = 0; k < n_lanes; ++k)
      is_done[k] = is_done[k] || !estimate_in(k).lacks_digits(reached[k], attempt);
  }
  return counts;
}

} // namespace MicroMacro::internal
