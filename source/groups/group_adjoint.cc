#include "groups/group_adjoint.h"

#include "groups/modes.h"
#include "groups/rounds.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {
namespace {

class GroupAdjoint final : public Adjoint {
public:
  GroupAdjoint(const Multigroup &groups, const BlockedState<double> &state)
      : groups(groups), system(groups.groups()), forward(system.layout, state.rho, state.blocks[0]),
        values(groups.layout().size()),
        adjoint(system.layout, values.data(), &values[groups.layout().n_nodes]),
        watched_cells{
            cells_around(brightest_nodes(state.rho, groups.layout().n_nodes, groups.team()))}
  {
  }

  NodeGradients gradients(const GoalWeights &weights) override
  {
    std::fill(values.begin(), values.end(), 0.);
    return groups.problem().time.eigenvalue == Eigenvalue::none ? of_sources(weights) : of_k();
  }

private:
  std::vector<std::size_t> cells_around(const std::vector<std::size_t> &nodes) const
  {
    const GroupSites &sites = system.sites();
    std::vector<std::size_t> cells;
    for (const std::size_t node : nodes)
      for (std::size_t site = 0; site < sites.n_sites(); ++site)
        if (sites.node_of_site[site] == node % system.layout.n_nodes())
          cells.push_back(site / sites.sites_per_cell);
    return cells;
  }

  /// The part of a quantity that the detectors of group @p g read: its probes and wall integrals.
  GoalWeights weights_in_group(const GoalWeights &whole, std::size_t g) const
  {
    const Detectors &detectors = groups.problem().detectors;
    const auto probes =
        whole.of_detectors.begin() + system.layout.groups[g] * detectors.probes.size();
    GoalWeights own{whole.of_mass, whole.of_currents, {probes, probes + detectors.probes.size()}};
    own.of_detectors.insert(own.of_detectors.end(),
                            whole.of_detectors.end() - detectors.wall_integrals.size(),
                            whole.of_detectors.end());
    return own;
  }

  NodeGradients of_sources(const GoalWeights &weights)
  {
    if (!matrices)
      matrices.emplace(system, StageTask::of_adjoint(system.first_mixture));
    std::vector<double> work(matrices->work_size());
    GroupRounds rounds(*matrices, adjoint, StartTime::without_loads(), work.data());
    rounds.watched_cells = &watched_cells;
    const std::vector<double> no_noise(system.carrier.noise().variance().size(), 1.);
    const IndexRange all = {0, system.n_groups()};
    VectorParts iterates;
    VectorParts gains;
    for (std::size_t g = 0; g < all.end; ++g) {
      iterates.push_back(rounds.stages[g]->begin_first_stage(no_noise.data()));
      rounds.stages[g]->begin_adjoint_solve(weights_in_group(weights, matrices->in_system(g)));
      gains.push_back(
          groups.space().weights_of_sites(matrices->in_system(g), weights.of_detectors));
    }
    rounds.solve(gains, system.tolerance, true, iterates);
    for (std::size_t g = 0; g < all.end; ++g) {
      rounds.stages[g]->end_step();
      gains[g].resize(system.sites().n_moment_values());
      matrices->transfers.add_scattering(g, all, iterates, gains[g].data());
    }
    matrices->transfers.add_production(all, all, 1, iterates, gains);
    return of_all_groups([&](std::size_t g) {
      const GoalWeights own = weights_in_group(weights, g);
      return system.equations[g]->gradients(
          {forward.of_groups[g], adjoint.of_groups[g], own, gains[matrices->in_system(g)].data()});
    });
  }

  /// With M f = F f/k, a change of M changes k by −k² ⟨ψ, δM f⟩/⟨ψ, F f⟩.
  NodeGradients of_k()
  {
    const double k = forward.singles[GroupLayout::k];
    {
      ModeSolver solver(system, adjoint, {system.first_mixture}, 1, true);
      solver.find_k(system.tolerance);
      solver.keep();
    }
    const auto [production, delayed] = weighted_production();
    for (double &value : values)
      value *= k * k / production;
    NodeGradients all = of_all_groups([&](std::size_t g) {
      const GoalWeights none =
          weights_in_group({0, {}, std::vector<double>(groups.space().detectors().size())}, g);
      return system.equations[g]->gradients({forward.of_groups[g], adjoint.of_groups[g], none});
    });
    std::fill(all.source.begin(), all.source.end(), 0.);
    all.population = system.composition.has_speeds() ? all.population / (k * k) : NAN;
    all.delayed_share = delayed / production;
    return all;
  }

  /// ⟨ψ, F f⟩, and its part from delayed particles.
  std::array<double, 2> weighted_production() const
  {
    VectorParts densities;
    VectorParts importances;
    for (std::size_t g = 0; g < system.n_groups(); ++g) {
      densities.push_back(system.equations[g]->densities(forward.of_groups[g]));
      importances.push_back(system.equations[g]->densities(adjoint.of_groups[g]));
    }
    const IndexRange all = {0, system.n_groups()};
    std::array<double, 2> sums{};
    for (const Mixture::Part &part : system.first_mixture->parts)
      for (const Production &term : part.table->productions) {
        double sum = 0;
        part.on_sites.for_each_sum(term.cross_section, all, densities, 0,
                                   [&](std::size_t first, std::size_t count, const double *born) {
                                     for (auto [g, end] = term.spectrum.within(all); g < end; ++g)
                                       sum += term.spectrum[g] *
                                              std::inner_product(born, born + count,
                                                                 &importances[g][first], 0.);
                                   });
        sums[0] += sum;
        sums[1] += std::isfinite(term.decay_rate) ? sum : 0;
      }
    system.team().sum(sums.data(), sums.size());
    return sums;
  }

  /// Puts the gradients of the groups side by side. Those of empty groups are 0.
  NodeGradients of_all_groups(const std::function<NodeGradients(std::size_t g)> &of_group) const
  {
    NodeGradients all;
    for (std::size_t g = 0; g < system.n_groups(); ++g) {
      const NodeGradients own = of_group(g);
      for (const auto field : NodeGradients::fields) {
        (all.*field).resize(groups.layout().n_nodes);
        std::copy((own.*field).begin(), (own.*field).end(),
                  (all.*field).begin() + system.layout.groups[g] * system.layout.n_nodes());
      }
      all.population += own.population;
    }
    return all;
  }

  const Multigroup &groups;
  GroupSystem &system;
  const GroupViews forward;
  std::vector<double> values;
  const GroupViews adjoint;
  const std::vector<std::vector<std::size_t>> watched_cells;
  /// They are made for the first quantity, and serve all.
  std::optional<GroupMatrices> matrices;
};

} // namespace

std::unique_ptr<Adjoint> make_group_adjoint(const Multigroup &groups,
                                            const BlockedState<double> &state)
{
  return std::make_unique<GroupAdjoint>(groups, state);
}

} // namespace MicroMacro::internal
