#include "groups/rounds.h"

#include "base/text.h"

#include <iomanip>
#include <numeric>

namespace MicroMacro::internal {

bool Convergence::is_reached(double error, double tolerance)
{
  constexpr unsigned most_rounds = 1000;
  constexpr unsigned patience = 8;
  ++n_rounds;
  if (error < least_error / 2) {
    least_error = error;
    last_progress = n_rounds;
  }
  if (n_rounds > most_rounds)
    throw RunError(concat("the iteration over the groups still has the error ",
                          std::setprecision(2), error, " after ", most_rounds,
                          " rounds; see Solver/Tolerance"));
  return !(error > tolerance) || (error < level_of_rounding && n_rounds > last_progress + patience);
}

GroupRounds::GroupRounds(const GroupMatrices &matrices, const GroupViews &state, StartTime start,
                         double *work)
    : matrices(matrices), sites(matrices.system.sites()), team(matrices.system.team())
{
  matrices.system.impose(matrices.task.conditions);
  for (const auto &step : matrices.steps) {
    stages.push_back(step->stages(state.of_groups[matrices.in_system(stages.size())], start, work));
    work += step->work_size();
  }
}

VectorParts GroupRounds::no_particles() const
{
  VectorParts iterates;
  for (const auto &step : matrices.steps)
    iterates.emplace_back(sites.n_moment_values() + step->n_unknowns());
  return iterates;
}

/// The gains of a block that stay the same while it is solved: the @p given ones, and those from
/// the faster groups.
VectorParts GroupRounds::gains_from_outside(IndexRange groups, const VectorParts &given,
                                            const VectorParts &iterates) const
{
  VectorParts gains(stages.size());
  for (std::size_t g = groups.first; g < groups.end; ++g) {
    gains[g] = g < given.size() ? given[g] : std::vector<double>();
    gains[g].resize(sites.n_moment_values());
    matrices.transfers.add_scattering(g, {0, groups.first}, iterates, gains[g].data());
  }
  matrices.transfers.add_production(groups, {0, groups.first}, 1, iterates, gains);
  return gains;
}

void GroupRounds::sweep_groups(IndexRange groups, double multiplier, VectorParts gains,
                               bool is_kept, VectorParts &iterates)
{
  gains.resize(stages.size());
  for (std::size_t g = groups.first; g < groups.end; ++g)
    gains[g].resize(sites.n_moment_values());
  matrices.transfers.add_production(groups, groups, multiplier, iterates, gains);
  for (std::size_t g = groups.first; g < groups.end; ++g) {
    matrices.transfers.add_scattering(g, groups, iterates, gains[g].data());
    if (is_kept)
      stages[g]->end_solve(gains[g].data(), iterates[g].data());
    else
      stages[g]->improve(gains[g].data(), iterates[g].data());
  }
}

/// The solution of the diffusion problem for the gains that the sweeps from @p before to @p after
/// have lacked.
VectorParts GroupRounds::correction(const Block &block, double multiplier,
                                    const VectorParts &before, const VectorParts &after,
                                    unsigned round) const
{
  // A round leaves a tenth of the error or more, so the diffusion need not be exact. But where the
  // rounds are many, its errors would spoil their mixing.
  constexpr unsigned few_rounds = 12;
  const double tolerance = round < few_rounds ? 0.05 : 1e-4;
  const IndexRange groups = block.groups;
  VectorParts changes(stages.size());
  VectorParts lacked(stages.size());
  for (std::size_t g = groups.first; g < groups.end; ++g) {
    lacked[g].resize(sites.n_sites());
    changes[g].resize(sites.n_sites());
    std::transform(after[g].begin(), after[g].begin() + sites.n_sites(), before[g].begin(),
                   changes[g].begin(), std::minus<>());
  }
  matrices.transfers.add_production(groups, groups, multiplier, changes, lacked);
  for (std::size_t g = groups.first; g < groups.end; ++g) {
    matrices.transfers.add_scattering(g, {g, groups.end}, changes, lacked[g].data(), true);
    lacked[g] = matrices.space->restricted(lacked[g].data());
  }
  return block.diffusion->solve(lacked, tolerance);
}

void GroupRounds::add_densities(IndexRange groups, const VectorParts &densities,
                                VectorParts &iterates) const
{
  for (std::size_t g = groups.first; g < groups.end; ++g) {
    auto field = matrices.space->at_nodes(densities[g]);
    for (std::size_t site = 0; site < sites.n_sites(); ++site)
      iterates[g][site] += field[sites.node_of_site[site]];
    if (matrices.steps[g]->n_unknowns() == 0)
      continue;
    matrices.space->keep_unknowns(field.data());
    double *rho = &iterates[g][sites.n_moment_values()];
    std::transform(field.begin(), field.end(), rho, rho, std::plus<>());
  }
}

/// Thin media need many, so only the memory limits them.
std::size_t GroupRounds::depth_for(IndexRange groups, const VectorParts &iterates) const
{
  constexpr double most_bytes = 3e8;
  const double bytes = team.sum(static_cast<double>((sizeof(double) + sizeof(float)) *
                                                    groups.size() * iterates[groups.first].size()));
  return static_cast<std::size_t>(std::clamp(most_bytes / bytes, 5., 40.));
}

void GroupRounds::take_round(const Block &block, double multiplier, const VectorParts &gains,
                             unsigned round, VectorParts &before, VectorParts &iterates)
{
  before.resize(iterates.size());
  std::copy_n(&iterates[block.groups.first], block.groups.size(), &before[block.groups.first]);
  sweep_groups(block.groups, multiplier, gains, false, iterates);
  if (block.is_coupled)
    add_densities(block.groups, correction(block, multiplier, before, iterates, round), iterates);
}

unsigned GroupRounds::converge(const Block &block, double multiplier, const VectorParts &gains,
                               double tolerance, const VectorParts *scales, VectorParts &iterates)
{
  AndersonMixing mixing(team, block.groups, depth_for(block.groups, iterates), scales);
  Convergence convergence;
  VectorParts before;
  do
    take_round(block, multiplier, gains, convergence.n_rounds, before, iterates);
  while (!convergence.is_reached(mixing.mix(before, iterates), tolerance));
  return convergence.n_rounds;
}

/// The tolerance is relative to the largest values, and leaves no digits behind a thick shield.
/// This goes on with each value relative to the density in its cell, down to the darkest watched
/// place.
unsigned GroupRounds::resolve_small_values(const Block &block, const VectorParts &gains,
                                           double tolerance, VectorParts &iterates)
{
  // Values down to this share of the largest have digits enough. Each pass reaches as far again.
  constexpr double least_share = 1e-3;
  constexpr int most_passes = 14;
  const std::size_t n_cells = sites.n_cells();
  unsigned n_rounds = 0;
  for (int pass = 1; pass <= most_passes; ++pass) {
    VectorParts scales(stages.size());
    std::vector<double> shares(n_cells);
    for (std::size_t g = block.groups.first; g < block.groups.end; ++g) {
      std::vector<double> sizes(n_cells);
      for (std::size_t site = 0; site < sites.n_sites(); ++site)
        sizes[site / sites.sites_per_cell] =
            std::max(sizes[site / sites.sites_per_cell], std::abs(iterates[g][site]));
      const double largest =
          std::max(team.maximum(*std::max_element(sizes.begin(), sizes.end())), 1e-200);
      for (std::size_t cell = 0; cell < n_cells; ++cell) {
        shares[cell] = std::max(shares[cell], sizes[cell] / largest);
        sizes[cell] = std::max(sizes[cell], largest * std::pow(least_share, pass));
      }
      for (std::size_t k = 0; k < sites.n_moment_values(); ++k)
        scales[g].push_back(sizes[k < sites.n_sites() ? k / sites.sites_per_cell
                                                      : (k - sites.n_sites()) % sites.n_points() /
                                                            (sites.n_points() / n_cells)]);
      for (const double size : matrices.steps[g]->spread_from_cells(sizes))
        scales[g].push_back(std::max(size, largest * std::pow(least_share, pass)));
    }
    double darkest = 1;
    for (const auto &cells : *watched_cells) {
      double share = 0;
      for (const std::size_t cell : cells)
        share = std::max(share, shares[cell]);
      share = team.maximum(share);
      darkest = share > 0 ? std::min(darkest, share) : darkest;
    }
    if (!(darkest < std::pow(least_share, pass)))
      break;
    n_rounds += converge(block, 1, gains, std::min(tolerance, SolverSettings().tolerance), &scales,
                         iterates);
  }
  return n_rounds;
}

unsigned GroupRounds::solve(const VectorParts &given, double tolerance, bool is_kept,
                            VectorParts &iterates)
{
  unsigned most_rounds = 1;
  for (const Block &block : matrices.blocks) {
    const VectorParts gains = gains_from_outside(block.groups, given, iterates);
    const bool is_direct =
        !block.is_coupled && matrices.steps[block.groups.first]->n_unknowns() == 0;
    if (!is_direct) {
      unsigned n_rounds =
          converge(block, 1, gains, tolerance / (block.has_production ? hidden_by_production : 1),
                   nullptr, iterates);
      if (matrices.rate == 0 && is_kept)
        n_rounds += resolve_small_values(block, gains, tolerance, iterates);
      most_rounds = std::max(most_rounds, n_rounds);
    }
    if (is_kept || is_direct)
      sweep_groups(block.groups, 1, gains, is_kept, iterates);
  }
  return most_rounds;
}

void GroupRounds::keep_mode(double multiplier, VectorParts &iterates)
{
  sweep_groups(matrices.blocks[0].groups, multiplier, {}, true, iterates);
  for (const auto &stage : stages)
    stage->end_step();
}

} // namespace MicroMacro::internal
