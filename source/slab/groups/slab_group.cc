#include "slab/groups/slab_group.h"

#include "slab/adjoint/slab_products.h"
#include "slab/steps/implicit_step.h"
#include "slab/steps/stepper_factory.h"

namespace MicroMacro::internal {
namespace {

/// Adds the moments of the beams, whose @p values are in the order of the layout.
void add_moments_of_beams(const SlabMedium<double> &medium, const GroupSites &sites,
                          const double *values, double *moments)
{
  const SlabGrid &grid = medium.grid;
  for (const Ray<double> &ray : medium.rays) {
    const double *u = std::exchange(values, values + medium.per_ray());
    const auto legendre =
        legendre_values(sites.degrees.size() + 1, ray.from_side == 0 ? ray.cosine : -ray.cosine);
    for (std::size_t site = 0; site < sites.n_sites() && !ray.feeds.empty(); ++site) {
      moments[site] += u[site];
      for (std::size_t l = 1; l < legendre.size(); ++l)
        for (std::size_t q = 0; q < grid.degree; ++q)
          moments[sites.first_of_moment(l - 1) + grid.point(site / sites.sites_per_cell, q)] +=
              std::sqrt(2. * l + 1) * legendre[l] * grid.values(q, site % sites.sites_per_cell) *
              u[site];
    }
  }
}

class SlabGroupStep : public GroupStep {
public:
  SlabGroupStep(const Slab &slab, const GroupSites &sites, double length)
      : slab(slab), equation(slab.equation), sites(sites), length(length),
        step(factored_step(equation, length))
  {
  }

  std::size_t work_size() const override { return step.work_size(); }
  std::size_t n_unknowns() const override { return 0; }
  std::unique_ptr<GroupStages> stages(const BlockedState<double> &state, StartTime start,
                                      double *work) override;

  const Slab &slab;
  const SlabEquation<double> &equation;
  const GroupSites &sites;
  const double length;
  const FactoredStep step;
};

/// Moment l is Π(pₗ f), for the orthonormal polynomial pₗ of the velocities.
class SlabGroupStages : public GroupStages {
public:
  SlabGroupStages(const SlabGroupStep &matrices, const BlockedState<double> &state, StartTime start,
                  double *work)
      : slab(matrices.slab), step(matrices.step), medium(matrices.equation.medium),
        sites(matrices.sites), state(state),
        held(matrices.equation, start, matrices.length, step.table.times), work(work),
        solver(step, state, loads, work), right_hand_side(step.stage_size())
  {
  }

  std::vector<double> begin_first_stage(const double *factor) override
  {
    solver.begin_first_stage(factor);
    std::vector<double> chain(step.stage_size());
    for_each_entry(step.layout, state, [&](std::size_t k, double y) { chain[step.slots[k]] = y; });
    std::vector<double> moments(sites.n_moment_values());
    store_moments(chain.data(), moments.data());
    return moments;
  }

  void begin_next_stage(const StageCombination &combination) override
  {
    solver.begin_next_stage(combination);
  }

  void begin_solve(std::size_t stage) override { take_load(loads.at[stage]); }
  void begin_adjoint_solve(const GoalWeights &weights) override
  {
    take_load(adjoint_load(slab, weights).data());
  }

  void improve(const double *gains, double *iterate) override
  {
    std::copy(right_hand_side.begin(), right_hand_side.end(), work);
    add_gains(gains);
    step.solve(nullptr, work);
    store_moments(work, iterate);
  }

  void end_solve(const double *gains, double *iterate) override { improve(gains, iterate); }
  void end_step() override { solver.end_step(); }

private:
  /// A null @p load is zero.
  void take_load(const double *load)
  {
    std::copy_n(work, right_hand_side.size(), right_hand_side.begin());
    for (std::size_t k = 0; k < step.layout.size() && load != nullptr; ++k)
      right_hand_side[step.slots[k]] += step.tau * load[k];
  }

  /// The values of g at a point follow each other in the chain.
  std::size_t slot_of_g(std::size_t point) const { return step.slots[step.layout.micro(point, 0)]; }

  void add_gains(const double *gains) const
  {
    for (std::size_t site = 0; site < sites.n_sites(); ++site) {
      const double scale = site == 0                     ? medium.wall_scale(0)
                           : site + 1 == sites.n_sites() ? medium.wall_scale(1)
                                                         : 1;
      work[step.slots[sites.node_of_site[site]]] += step.tau * scale * gains[site];
    }
    for (const unsigned l : sites.degrees) {
      const double *polynomial = &medium.velocities.orthonormal_polynomials()(l, 0);
      for (std::size_t point = 0; point < sites.n_points(); ++point) {
        const double gain = step.tau * medium.epsilon * gains[sites.first_of_moment(l - 1) + point];
        for (std::size_t j = 0, slot = slot_of_g(point); j < step.layout.n_velocities; ++j)
          work[slot + j] += gain * polynomial[j];
      }
    }
  }

  void store_moments(const double *chain, double *moments) const
  {
    for (std::size_t site = 0; site < sites.n_sites(); ++site)
      moments[site] = chain[step.slots[sites.node_of_site[site]]];
    for (const unsigned l : sites.degrees) {
      const double *polynomial = &medium.velocities.orthonormal_polynomials()(l, 0);
      for (std::size_t point = 0; point < sites.n_points(); ++point) {
        double sum = 0;
        for (std::size_t j = 0, slot = slot_of_g(point); j < step.layout.n_velocities; ++j)
          sum += medium.velocities.weights[j] * polynomial[j] * chain[slot + j];
        moments[sites.first_of_moment(l - 1) + point] = medium.epsilon * sum;
      }
    }
    add_moments_of_beams(medium, sites, chain + step.shape.size(), moments);
  }

  const Slab &slab;
  const FactoredStep &step;
  const SlabMedium<double> &medium;
  const GroupSites &sites;
  const BlockedState<double> &state;
  const HeldLoads<double> held;
  const Loads<double> loads = held.arrays();
  double *const work;
  SlabStageSolver<FactoredStep, BlockedState<double>, double, double> solver;
  /// That of the stage, without the gains.
  std::vector<double> right_hand_side;
};

std::unique_ptr<GroupStages> SlabGroupStep::stages(const BlockedState<double> &state,
                                                   StartTime start, double *work)
{
  return std::make_unique<SlabGroupStages>(*this, state, start, work);
}

} // namespace

std::unique_ptr<GroupStep> SlabGroup::make_step(double length) const
{
  return std::make_unique<SlabGroupStep>(slab, sites, length);
}

NodeGradients SlabGroup::gradients(const SolutionPair &solutions) const
{
  return gradients_in_slab(slab, solutions, &sites);
}

/// ρ of a state holds the average of the beams over the cells at each node, and the sites get each
/// cell's own instead.
std::vector<double> SlabGroup::densities(const BlockedState<double> &state) const
{
  const SlabGrid &grid = slab.equation.grid;
  std::vector<double> values(sites.n_moment_values());
  add_moments_of_beams(slab.equation.medium, sites, state.beams, values.data());
  values.resize(sites.n_sites());
  std::vector<double> scattered(state.rho, state.rho + grid.nodes.size());
  for (std::size_t site = 0; site < values.size(); ++site)
    scattered[sites.node_of_site[site]] -=
        grid.cell_node_masses[site] / grid.node_masses[sites.node_of_site[site]] * values[site];
  for (std::size_t site = 0; site < values.size(); ++site)
    values[site] += scattered[sites.node_of_site[site]];
  return values;
}

std::vector<NodeWeights> SlabGroup::wall_detectors() const
{
  const SlabMedium<double> &medium = slab.equation.medium;
  std::vector<NodeWeights> all;
  for (std::size_t side = 0; side < 2 && !medium.grid.periodic; ++side)
    all.push_back({{{medium.wall_node(side), medium.entering_weight()}}});
  const auto &detectors = slab.space().detectors();
  for (std::size_t k = slab.problem().detectors.probes.size(); k < detectors.size(); ++k) {
    auto &terms = all.emplace_back().terms;
    std::copy_if(detectors[k].terms.begin(), detectors[k].terms.end(), std::back_inserter(terms),
                 [&](const auto &term) { return term.first < medium.grid.nodes.size(); });
  }
  return all;
}

} // namespace MicroMacro::internal
