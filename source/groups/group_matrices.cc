#include "groups/group_matrices.h"

#include "time/runge_kutta.h"

namespace MicroMacro::internal {

GroupMatrices::GroupMatrices(GroupSystem &system, const StageTask &task)
    : system(system), task(task), rate(1 / (sdirk_table(task.order).diagonal * task.length)),
      transfers(*task.conditions.mixture, system.sites(), rate + task.conditions.alpha,
                task.production_scale, task.is_adjoint)
{
  system.impose(task.conditions);
  for (std::size_t g = 0; g < system.n_groups(); ++g)
    steps.push_back(system.equations[in_system(g)]->make_step(task.length));
  const IndexRange all = {0, steps.size()};
  for (const Transfers::Block &block : task.kind == StageTask::Kind::eigenvalue
                                           ? std::vector<Transfers::Block>{{all, true, true}}
                                           : transfers.blocks(all, true))
    blocks.push_back({block, nullptr});
  if (std::any_of(blocks.begin(), blocks.end(), std::mem_fn(&Block::is_coupled)))
    make_diffusion();
}

std::size_t GroupMatrices::work_size() const
{
  std::size_t size = 0;
  for (const auto &step : steps)
    size += step->work_size();
  return size;
}

/// Also raises the @p decay_rates at the points to those of this group's diffusion.
GroupMatrices::Diffusion GroupMatrices::diffusion_of(std::size_t g,
                                                     std::vector<double> &decay_rates)
{
  // A void counts as a medium with this optical thickness across the mesh.
  constexpr double least_thickness = 1e-3;
  // The current that the transfers carry on may take no more than the rest off the cross section.
  constexpr double least_share = 0.1;
  const GroupSites &sites = system.sites();
  const double epsilon = system.carrier.problem().model.epsilon;
  const double width = std::max(
      {sites.bounds[axis_x].width(), sites.bounds[axis_y].width(), sites.bounds[axis_z].width()});
  GroupSystem::Medium medium = system.medium_of(in_system(g), task.conditions);
  if (task.conditions.alpha < 0)
    transfers.self_production.emplace_back(medium.self_production);
  const auto outflow = task.conditions.mixture->at_points(
      [&](const MaterialTable &table) { return table.outflow[in_system(g)]; });
  std::vector<double> added(sites.n_points());
  for (std::size_t point = 0; point < added.size(); ++point) {
    added[point] = medium.slowness[point] * (rate - medium.drift[sites.noise_site_of_point[point]]);
    const double removal = medium.removal[point] + added[point];
    const double whole = medium.transport[point] + epsilon * epsilon * removal;
    medium.transport[point] = std::max({whole - epsilon * epsilon * outflow[point],
                                        least_share * whole, least_thickness * epsilon / width});
    decay_rates[point] = std::max(decay_rates[point], std::sqrt(3 * medium.transport[point] *
                                                                std::abs(medium.removal[point])));
  }
  added = system.mesh->on_sites(added);
  std::transform(added.begin(), added.end(), medium.removal_at_sites.begin(), added.begin(),
                 std::plus<>());
  return {std::move(medium.transport), std::move(added)};
}

void GroupMatrices::make_diffusion()
{
  std::vector<Diffusion> of_groups(steps.size());
  std::vector<double> decay_rates(system.sites().n_points());
  for (const Block &block : blocks)
    for (std::size_t g = block.groups.first; g < block.groups.end && block.is_coupled; ++g)
      of_groups[g] = diffusion_of(g, decay_rates);
  space = system.mesh->diffusion_space(decay_rates);
  lumped_transfers = std::make_unique<Transfers>(transfers.lumped(*space));
  const CoupledDiffusion::Setting setting{system.team(), system.carrier.space().dimension(), *space,
                                          *lumped_transfers, steps.size()};
  for (Block &block : blocks) {
    if (!block.is_coupled)
      continue;
    block.diffusion = std::make_unique<CoupledDiffusion>(setting, block.groups, [&](std::size_t g) {
      Diffusion own = std::move(of_groups[g]);
      auto removal = space->restricted(own.removal_at_sites.data());
      return std::pair(space->leakage(std::move(own.transport)), std::move(removal));
    });
    if (block.has_production && task.kind != StageTask::Kind::eigenvalue)
      block.diffusion->include_production();
  }
}

} // namespace MicroMacro::internal
