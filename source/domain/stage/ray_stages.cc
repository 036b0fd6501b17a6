#include "domain/stage/ray_stages.h"

#include "domain/stage/stage_kernels.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {

RayStages::RayStages(const RayFamily &family, const StageCoefficients &coefficients,
                     const SdirkTable &table, double rate, double tolerance, unsigned n_threads)
    : family(family), coefficients(coefficients), n_work_states(1 + table.n_kept_changes()),
      rate(rate), tolerance(tolerance), n_threads(n_threads)
{
  if (family.is_steady && rate > 0)
    throw InputError("Time/Steady", "a steady state keeps no directions of beams and uncollided "
                                    "rays, so it cannot take a step in time");
  if (!family.is_steady)
    sweep.emplace(coefficients, *family.whole, tolerance, n_threads);
}

std::size_t RayStages::work_size() const
{
  return sweep ? n_work_states * family.whole->plan.layout.size() : 0;
}

void RayStages::begin_step(double *block_of_g, double *work,
                           std::vector<LoadValues> loads_of_stages)
{
  state = block_of_g + family.first_value;
  last_stage = work;
  stage_loads = std::move(loads_of_stages);
}

void RayStages::begin_stage(const StageCombination *combination, const double *noise_factor)
{
  stage = combination != nullptr ? combination->stage : 0;
  if (!sweep)
    return;
  const DomainGrid &grid = family.medium.grid;
  std::vector<double> averages(grid.n_points());
  StagePass pass = pass_over(family.medium, family.whole->plan, state, last_stage);
  pass.at_nodes = noise_factor;
  pass.combination = combination;
  pass.scale = family.medium.epsilon * rate;
  pass.source = stage_loads[stage].source_has_lanes ? stage_loads[stage].source : nullptr;
  pass.averages = averages.data();
  sweep->workers().for_ranges(grid.n_cells(), [&](std::size_t first, std::size_t end) {
    active_kernels<StageKernels<double>>().begin_stage(pass, first, end);
  });
  if (stage == 0 || !has_guess)
    lagged = sweep->lagged_values_of(state);
  has_guess = true;
}

void RayStages::solve(StageData &data)
{
  if (!sweep)
    return solve_steady_state(data);
  sweep->solve(stage_loads[stage], {last_stage, last_stage}, lagged);
  sweep->feed(data);
}

void RayStages::solve_steady_state(StageData &data)
{
  const DomainMedium &medium = family.medium;
  const RaySums sums(medium.grid);
  std::fill_n(state, medium.grid.n_points() * sums.per_point, 0.);
  const LoadValues &own = stage_loads[0];
  if (!medium.grid.team.any(own.source != nullptr || own.inflow != nullptr))
    return;
  std::vector<double> g;
  family.for_each_set([&](const RaySet &set) {
    RaySweep of_set(coefficients, set, tolerance, n_threads);
    g.resize(set.plan.layout.size());
    lagged.assign(set.plan.lagged_faces.places.size(), 0.);
    of_set.solve(own, {own.source_has_lanes ? own.source : nullptr, g.data()}, lagged);
    of_set.feed(data);
    sums.add(set, medium.epsilon, g.data(), state);
  });
}

void RayStages::end_step()
{
  if (sweep)
    std::copy_n(last_stage, family.whole->plan.layout.size(), state);
}

} // namespace MicroMacro::internal
