// Newton's method finds a mode in a few rounds, but it may be any mode. Only the dominant one is
// positive wherever particles are produced. If that cannot be seen, as when two cores are far
// apart, Arnoldi's method decides, in some hundred rounds.

#include "groups/dominant_mode.h"

#include "algebra/arnoldi.h"

#include <numeric>

namespace MicroMacro::internal {
namespace {

class ModeSearch {
public:
  ModeSearch(GroupRounds &rounds, VectorParts &iterates) : rounds(rounds), iterates(iterates)
  {
    for (const auto &gains : produced_by(flat_density()))
      for (std::size_t site = 0; site < gains.size(); ++site)
        if (gains[site] != 0)
          is_productive[site / sites.sites_per_cell] = true;
  }

  /// Returns the multiplier, or nothing unless the mode is known to be the dominant one.
  std::optional<double> by_newton(double tolerance);
  double by_arnoldi(double tolerance);

  unsigned n_rounds = 0;

private:
  VectorParts flat_density() const
  {
    return {groups.size(), std::vector<double>(sites.n_sites(), 1.)};
  }
  VectorParts produced_by(const VectorParts &densities) const
  {
    VectorParts gains(groups.size(), std::vector<double>(sites.n_sites()));
    transfers.add_production(groups, groups, 1, densities, gains);
    return gains;
  }
  double production_of(const VectorParts &densities) const
  {
    return team.sum(transfers.production_of(groups, densities));
  }
  double least_share() const;

  GroupRounds &rounds;
  VectorParts &iterates;
  const GroupRounds::Block &block = rounds.matrices.blocks[0];
  const IndexRange groups = block.groups;
  const Transfers &transfers = rounds.matrices.transfers;
  const GroupSites &sites = rounds.matrices.system.sites();
  const Communicator &team = rounds.matrices.system.team();
  std::vector<bool> is_productive = std::vector<bool>(sites.n_cells());
};

/// The least density in a cell that produces particles, over the greatest.
double ModeSearch::least_share() const
{
  Span range = {HUGE_VAL, 0};
  for (std::size_t cell = 0; cell < sites.n_cells(); ++cell) {
    double sum = 0;
    for (std::size_t g = groups.first; g < groups.end; ++g) {
      const double *values = &iterates[g][cell * sites.sites_per_cell];
      sum = std::accumulate(values, values + sites.sites_per_cell, sum);
    }
    range = {is_productive[cell] ? std::min(range.low, sum) : range.low, std::max(range.high, sum)};
  }
  return team.minimum(range.low) / team.maximum(range.high);
}

/// After each round, the multiplier changes by as much as restores the production. The response of
/// the diffusion problem stands for the derivative in it.
std::optional<double> ModeSearch::by_newton(double tolerance)
{
  constexpr unsigned most_rounds = 60;
  constexpr std::size_t most_depth = 20;
  // The least density must be this many times its error.
  constexpr double margin = 30;
  // The multiplier is mixed with the iterates, so both are scaled to sizes near 1.
  const double unit = iterates.empty() ? block.diffusion->eigenvalue : 1;
  VectorParts response = block.diffusion->response;
  const double of_response = block.diffusion->production_of(response);
  if (iterates.empty())
    rounds.add_densities(groups, response, iterates = rounds.no_particles());
  double norm = 0;
  for (const auto &iterate : iterates)
    norm = std::max(norm, norm_over(team, iterate));
  scale_parts(iterates, std::copysign(1 / norm, production_of(iterates)));
  const double production = production_of(iterates);
  iterates.push_back({team.is_root() ? 1. : 0.});

  AndersonMixing mixing(team, {0, iterates.size()},
                        std::min(rounds.depth_for(groups, iterates), most_depth));
  Convergence convergence;
  VectorParts before(iterates.size());
  double multiplier = unit;
  double share = 1;
  bool is_done = false;
  for (; !is_done && n_rounds < most_rounds; ++n_rounds) {
    before.back() = iterates.back();
    rounds.take_round(block, multiplier, {}, n_rounds, before, iterates);
    const double step = (production - production_of(iterates)) / of_response;
    scale_parts(response = block.diffusion->response, step);
    rounds.add_densities(groups, response, iterates);
    iterates.back()[0] += team.is_root() ? step / (production * unit) : 0;
    const double error = mixing.mix(before, iterates);
    multiplier = unit * team.sum(iterates.back()[0]);
    share = error < tolerance ? least_share() : 1;
    is_done =
        convergence.is_reached(error, share > 0 ? std::min(tolerance, share / margin) : tolerance);
  }
  iterates.pop_back();
  if (is_done && multiplier > 0 && least_share() > margin * Convergence::level_of_rounding)
    return multiplier;
  return std::nullopt;
}

/// The operator takes a density to the steady state of what it produces. After the first steps,
/// that state includes most of its own production, which spreads the leading eigenvalues apart.
double ModeSearch::by_arnoldi(double tolerance)
{
  constexpr int most_cycles = 20;
  constexpr std::size_t first_steps = 10;
  constexpr std::size_t later_steps = 25;
  tolerance = std::max(tolerance, 10 * Convergence::level_of_rounding);
  double shift = 0;
  const auto steady_state = [&](const VectorParts &densities) {
    iterates = rounds.no_particles();
    n_rounds += rounds.converge(block, shift, produced_by(densities),
                                tolerance / hidden_by_production, nullptr, iterates);
    VectorParts image;
    for (const auto &iterate : iterates)
      image.emplace_back(iterate.begin(), iterate.begin() + sites.n_sites());
    return image;
  };
  block.diffusion->shift_to(shift);
  VectorParts mode = steady_state(flat_density());
  for (int cycle = 0; cycle < most_cycles; ++cycle) {
    const RitzValue ritz = dominant_ritz_value(team, steady_state, tolerance,
                                               cycle == 0 ? first_steps : later_steps, mode);
    const double multiplier = shift + 1 / ritz.value;
    if (ritz.residual <= tolerance) {
      steady_state(mode);
      scale_parts(iterates, std::copysign(1., production_of(iterates)));
      return multiplier;
    }
    if (!(multiplier > 0))
      break;
    block.diffusion->shift_to(shift = multiplier / distance_from_critical);
  }
  throw RunError("the iteration for the eigenvalue has found no mode");
}

} // namespace

double find_dominant_mode(GroupRounds &rounds, double tolerance, VectorParts &iterates)
{
  if (!rounds.matrices.blocks[0].diffusion->shift_to_mode())
    return NAN;
  ModeSearch search(rounds, iterates);
  const auto by_newton = search.by_newton(tolerance);
  const double multiplier = by_newton ? *by_newton : search.by_arnoldi(tolerance);
  rounds.matrices.system.counts.add(search.n_rounds);
  return multiplier;
}

} // namespace MicroMacro::internal
