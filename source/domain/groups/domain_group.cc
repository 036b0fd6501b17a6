#include "domain/groups/domain_group.h"

#include "domain/adjoint/detector_loads.h"
#include "domain/adjoint/domain_products.h"

#include "domain/stage/domain_stages.h"

namespace MicroMacro::internal {
namespace {

class DomainGroupStep : public GroupStep {
public:
  DomainGroupStep(const Domain &domain, const StepSetting &setting, double length)
      : domain(domain), step(setting, length)
  {
  }

  std::size_t work_size() const override { return step.work_size(); }
  std::size_t n_unknowns() const override { return step.iteration.unknowns.size(); }
  std::vector<double> spread_from_cells(const std::vector<double> &of_cells) const override
  {
    return step.iteration.unknowns.spread_from_cells(of_cells);
  }
  std::unique_ptr<GroupStages> stages(const BlockedState<double> &state, StartTime start,
                                      double *work) override;

  const Domain &domain;
  DomainStep step;
  const PetscSettings no_settings;
  const DiffusionSolver inverse{step.iteration.diffusion, no_settings};
};

/// Moment k is Π(Bₖ f)/Π(Bₖ²), for the function Bₖ of the AngularBasis.
class DomainGroupStages : public GroupStages {
public:
  DomainGroupStages(DomainGroupStep &matrices, const BlockedState<double> &state, StartTime start,
                    double *work)
      : domain(matrices.domain), iteration(matrices.step.iteration), inverse(matrices.inverse),
        medium(matrices.step.medium), grid(medium.grid), state(state),
        is_steady(matrices.step.rate == 0),
        n_moment_values(grid.n_points() * (medium.is_anisotropic ? medium.basis.size() : 1)),
        stages(matrices.step, state, start, work)
  {
  }

  std::vector<double> begin_first_stage(const double *factor) override
  {
    const auto x = stages.begin_first_stage(factor);
    std::vector<double> iterate(n_moment_values);
    iterate.insert(iterate.end(), x.begin(), x.end());
    // The state of a steady solve is 0 as a rule, and not worth a pass over g.
    store_moments(state.rho,
                  is_steady ? MomentField(grid.n_points(), grid.per_cell, 1)
                            : medium.basis.moments_of(state.blocks[0], medium.plan.layout, 1),
                  iterate.data());
    return iterate;
  }

  void begin_next_stage(const StageCombination &combination) override
  {
    stages.begin_next_stage(combination);
  }
  void begin_solve(std::size_t /*stage*/) override { stages.begin_solve(); }
  void begin_adjoint_solve(const GoalWeights &weights) override
  {
    adjoint_loads.emplace(domain, weights).add_to(stages.data);
  }

  void improve(const double *gains, double *iterate) override
  {
    double *x = iterate + n_moment_values;
    change.resize(iteration.unknowns.size());
    stages.data.gains = gains;
    iteration.update(x, &stages.data, inverse, change.data());
    std::transform(change.begin(), change.end(), x, x, std::plus<>());
    // The new ρ has taken in the average of the swept g, which must not count twice.
    std::copy_n(x, grid.nodes.size(), change.begin());
    grid.complete(change.data());
    const auto &average = iteration.correction.average_of_g();
    for (std::size_t node = 0; node < average.size(); ++node)
      change[node] -= medium.epsilon * average[node];
    store_moments(change.data(), iteration.sweeper.moments(), iterate);
  }

  void end_solve(const double *gains, double *iterate) override
  {
    stages.data.gains = gains;
    stages.end_solve(iterate + n_moment_values);
    store_moments(iteration.source.density.data(), iteration.sweeper.moments(), iterate);
  }

  void end_step() override { stages.end_step(); }

private:
  /// Takes the density from @p rho and the average of g, and the further moments from the unknowns.
  void store_moments(const double *rho, const MomentField &of_g, double *iterate) const
  {
    const StageData &data = stages.data;
    for (std::size_t cell = 0, point = 0; cell < grid.n_cells(); ++cell)
      for (std::size_t a = 0; a < grid.per_cell; ++a, ++point)
        iterate[point] = rho[grid.node_of_point[point]] + medium.epsilon * of_g.of_cell(cell)[a];
    std::transform(data.ray_densities.begin(), data.ray_densities.end(), iterate, iterate,
                   std::plus<>());
    const double *x = iterate + n_moment_values;
    for (std::size_t point = 0; point < iteration.unknowns.moment_scales.size(); ++point)
      for (std::size_t k = 1; k < medium.basis.size(); ++k)
        iterate[k * grid.n_points() + point] =
            medium.epsilon / medium.basis.squares[k] *
            (x[iteration.unknowns.moment(point, k)] / iteration.unknowns.moment_scales[point] +
             (data.ray_moments ? data.ray_moments->at(point)[k] : 0));
  }

  const Domain &domain;
  StageIteration &iteration;
  const DiffusionSolver &inverse;
  const DomainMedium &medium;
  const DomainGrid &grid;
  const BlockedState<double> &state;
  const bool is_steady;
  const std::size_t n_moment_values;
  DomainStages stages;
  std::vector<double> change;
  std::optional<DetectorLoads> adjoint_loads;
};

std::unique_ptr<GroupStages> DomainGroupStep::stages(const BlockedState<double> &state,
                                                     StartTime start, double *work)
{
  return std::make_unique<DomainGroupStages>(*this, state, start, work);
}

} // namespace

std::unique_ptr<GroupStep> DomainGroup::make_step(double length) const
{
  return std::make_unique<DomainGroupStep>(domain, domain.step_setting(), length);
}

NodeGradients DomainGroup::gradients(const SolutionPair &solutions) const
{
  return gradients_in_domain(domain, solutions);
}

std::vector<NodeWeights> DomainGroup::wall_detectors() const
{
  const auto &wall_points = domain.plan.wall_points;
  const auto term_at = [&](const SweepPlan::WallPoint &at, double weight) {
    return std::pair<std::size_t, double>(domain.grid.node_of_point[at.point],
                                          weight * at.half_range);
  };
  std::vector<NodeWeights> all(domain.observer().wall_currents({}).size());
  for (std::size_t k = 0; k < all.size(); ++k)
    for (const std::size_t wall : domain.observer().walls_of_current(k))
      for (const SweepPlan::WallPoint &at : wall_points)
        if (at.wall == wall)
          all[k].terms.push_back(term_at(at, 1));
  for (const PointWeights &weights : domain.space().wall_weights) {
    auto &terms = all.emplace_back().terms;
    for (const auto &[wall_point, weight] : weights)
      terms.push_back(term_at(wall_points[wall_point], weight));
  }
  return all;
}

} // namespace MicroMacro::internal
