#include "domain/stage/domain_stages.h"

#include "mesh/node_average.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

Lanes *aligned_for_packs(Lanes *values)
{
  return values;
}

double *aligned_for_packs(double *values)
{
  return values +
         (n_lanes - reinterpret_cast<std::uintptr_t>(values) / sizeof(double) % n_lanes) % n_lanes;
}

} // namespace

template <typename Number>
DomainStepOf<Number>::DomainStepOf(const StepSetting &setting, double length)
    : setting(setting), medium(setting.medium), length(length),
      table(sdirk_table(std::isinf(length) ? 1 : setting.order)),
      rate(1 / (table.diagonal * length)), iteration(medium, rate, setting.n_threads)
{
  for (const auto &family : setting.sources.families)
    rays.push_back(std::make_unique<RayStages>(*family, iteration.coefficients, table, rate,
                                               setting.solver.tolerance, setting.n_threads));
}

template <typename Number>
std::size_t DomainStepOf<Number>::size_of_work_rays() const
{
  std::size_t size = 0;
  for (const auto &family : rays)
    size += family->work_size();
  return size;
}

template <typename Number>
DomainStagesOf<Number>::DomainStagesOf(DomainStepOf<Number> &step,
                                       const BlockedState<Number> &state, StartTime start,
                                       Number *work)
    : step(step), medium(step.medium), grid(medium.grid), state(state),
      loads(step.loads_at(step.setting.sources.collided, start)), stage_g(aligned_for_packs(work)),
      stage_rho(stage_g + step.size_of_work_g() + step.size_of_work_rays()),
      solved_g(step.rate > 0 ? stage_g : state.blocks[0])
{
  data.isotropic.resize(grid.n_points());
  data.average.resize(grid.n_points());
  Number *work_of_rays = stage_g + step.size_of_work_g();
  for_each_family([&](auto &family) {
    family.begin_step(state.blocks[0], work_of_rays, step.loads_at(family.loads(), start));
    work_of_rays += family.work_size();
  });
}

template <typename Number>
std::vector<Number> DomainStagesOf<Number>::begin_first_stage(const Number *factor)
{
  const std::size_t n_nodes = grid.nodes.size();
  bool has_noise = true;
  if constexpr (!is_batch<Number>)
    has_noise = std::any_of(factor, factor + n_nodes, [](double value) { return value != 1; });
  std::transform(factor, factor + n_nodes, state.rho, state.rho, std::multiplies<>());
  std::copy_n(state.rho, n_nodes, stage_rho);
  set_right_hand_side(nullptr, has_noise ? factor : nullptr);
  return step.iteration.unknowns.of_state(state.rho, state.blocks[0]);
}

template <typename Number>
void DomainStagesOf<Number>::begin_next_stage(const StageCombination &combination)
{
  const std::size_t n_nodes = grid.nodes.size();
  for (std::size_t node = 0; node < n_nodes; ++node)
    stage_rho[node] =
        combination.of(state.rho[node], stage_rho[node], stage_rho + n_nodes + node, n_nodes);
  set_right_hand_side(&combination, nullptr);
}

template <typename Number>
void DomainStagesOf<Number>::begin_solve()
{
  for_each_family([&](auto &family) { family.solve(data); });
}

template <typename Number>
void DomainStagesOf<Number>::end_solve(const Number *x)
{
  step.iteration.sweep(x, &data, solved_g);
  std::copy_n(x, grid.nodes.size(), stage_rho);
  grid.complete(stage_rho);
}

/// In a stage, the average of Πg at a node vanishes with the weights σ m. The state gets the same
/// f, but split so that the average vanishes with the weights m, which makes ρ the density Πf.
template <typename Number>
void DomainStagesOf<Number>::end_step()
{
  const auto shifts = medium.epsilon > 0
                          ? continuous_average(grid, step.iteration.sweeper.moments().at_points(0))
                          : std::vector<Number>(grid.nodes.size());
  for (std::size_t node = 0; node < shifts.size(); ++node)
    state.rho[node] = stage_rho[node] + medium.epsilon * shifts[node];
  const StagePassOf<Number> pass = pass_over_g(shifts.data());
  workers().for_ranges(grid.n_cells(), [&](std::size_t first, std::size_t end) {
    kernels.end_step(pass, first, end);
  });
  for_each_family([](auto &family) { family.end_step(); });
}

template <typename Number>
StagePassOf<Number> DomainStagesOf<Number>::pass_over_g(const Number *at_nodes) const
{
  StagePassOf<Number> pass = pass_over(medium, medium.plan, state.blocks[0], stage_g);
  pass.solved = solved_g;
  pass.at_nodes = at_nodes;
  return pass;
}

/// Fills `data` with q = rate f₀/u + S. ρ of f₀ is in stage_rho, and its g is combined here.
template <typename Number>
void DomainStagesOf<Number>::set_right_hand_side(const StageCombination *combination,
                                                 const Number *noise_factor)
{
  for_each_family([&](auto &family) { family.begin_stage(combination, noise_factor); });
  data.ray_moments.reset();
  data.ray_densities.clear();
  data.returned.clear();
  data.loads = loads[combination != nullptr ? combination->stage : 0];
  const double *isotropic_source = data.loads.source_has_lanes ? nullptr : data.loads.source;
  StagePassOf<Number> pass = pass_over_g(noise_factor);
  pass.combination = combination;
  pass.scale = medium.epsilon * step.rate;
  pass.source = data.loads.source_has_lanes ? data.loads.source : nullptr;
  data.h = stage_g;
  if constexpr (!is_batch<Number>)
    if (step.rate == 0)
      data.set_directional_source(medium, pass.source);
  pass.averages = data.average.data();
  workers().for_ranges(grid.n_cells(), [&](std::size_t first, std::size_t end) {
    if (step.rate > 0)
      kernels.begin_stage(pass, first, end);
    for (std::size_t point = first * grid.per_cell; point < end * grid.per_cell; ++point) {
      data.isotropic[point] =
          step.rate * medium.slowness_at(point) * stage_rho[grid.node_of_point[point]] +
          (isotropic_source != nullptr ? isotropic_source[point] : 0);
      data.average[point] += data.isotropic[point];
    }
  });
}

template struct DomainStepOf<double>;
template struct DomainStepOf<Lanes>;
template class DomainStagesOf<double>;
template class DomainStagesOf<Lanes>;

} // namespace MicroMacro::internal
