#include "driver/old_checkpoints.h"

#include "base/text.h"
#include "driver/domain_geometry.h"
#include "driver/slab_geometry.h"
#include "ensemble/stored_fields.h"
#include "mesh/mesh_settings.h"
#include "output/files.h"

#include <filesystem>

namespace MicroMacro::internal {
namespace {

/// Beyond a slab, format 2 has whole fields, of which each rank now keeps its own nodes.
void keep_own_nodes(Progress &progress, const Discretization &discretization)
{
  const Numbering &nodes = *discretization.space().numbering("node");
  const Observer &observer = discretization.observer();
  // Its g is in the order of one rank's lanes, so a mean that was under way starts again.
  if (progress.moments.mean.stored_state.size() >
      observer.n_observed_fields() * nodes.count + observer.observed_size())
    progress.moments = {};
  StoredFields(progress, discretization, 2).for_each_list([&](auto &list, std::size_t n_fields) {
    if (list.size() < n_fields * nodes.count)
      refuse_unfit_checkpoint();
    std::decay_t<decltype(list)> part;
    for (std::size_t k = 0; k < n_fields; ++k)
      for (const std::uint64_t number : nodes.numbers)
        part.push_back(list[k * nodes.count + number]);
    part.insert(part.end(), list.begin() + n_fields * nodes.count, list.end());
    list = std::move(part);
  });
}

/// Beyond a slab, format 2 summed realizations in blocks of 16, and now each is a block of its own.
void close_open_block(SampleProgress &sample)
{
  if (sample.open_block.count == 0)
    return;
  if (!sample.whole_blocks.has_shape_of(sample.open_block))
    refuse_unfit_checkpoint();
  sample.whole_blocks.merge(sample.open_block);
  sample.open_block.clear();
}

/// Before format 5, the paths did not record the current at each node of the walls. It stays
/// unknown in all means that have such a path.
void add_wall_field(Progress &progress, const Discretization &discretization)
{
  const std::size_t n_nodes = discretization.layout().n_nodes;
  const std::size_t first = (discretization.observer().n_observed_fields() - 1) * n_nodes;
  const auto add_to = [&](std::vector<double> &observed, double value) {
    if (observed.size() < first)
      refuse_unfit_checkpoint();
    observed.insert(observed.begin() + first, n_nodes, value);
  };
  for (Sample *sample : {&progress.sample.whole_blocks, &progress.sample.open_block})
    for (RunningStatistics &at : sample->times)
      add_to(at.mean, at.count > 0 ? NAN : 0);
  for (PathProgress *path : {&progress.moments.mean, &progress.sample.next})
    for (PathRecord &record : path->records)
      add_to(record.observed, NAN);
}

/// Before format 6, only a slab had a covariance, and its records kept just that of ρ.
void add_spreads(std::vector<PathRecord> &records, const Space &space)
{
  const std::size_t n_nodes = space.layout().n_nodes;
  for (PathRecord &record : records) {
    const auto &covariance = record.density_covariance;
    if (covariance.empty())
      continue;
    if (covariance.size() != n_nodes * n_nodes)
      refuse_unfit_checkpoint();
    record.spread = spread_of_matrix(covariance, space);
    for (const NodeWeights &detector : space.detectors())
      record.spread.of_detectors.push_back(std::max(0., detector.of([&](std::size_t i) {
        return detector.of([&](std::size_t j) { return covariance[i * n_nodes + j]; });
      })));
  }
}

} // namespace

void upgrade_progress(Checkpoint &checkpoint, const Discretization &discretization)
{
  if (checkpoint.format <= 3 && discretization.space().dimension() > 1 &&
      !checkpoint.plan.empty()) {
    RunPlan plan;
    from_bytes(checkpoint.plan, plan);
    plan.origin = RunPlan::Origin::version_1_1;
    checkpoint.plan = to_bytes(plan);
  }
  if (checkpoint.format < 3 && discretization.space().numbering("node") != nullptr) {
    keep_own_nodes(checkpoint.progress, discretization);
    close_open_block(checkpoint.progress.sample);
  }
  if (checkpoint.format < StoredFields::format_with_wall_field &&
      discretization.observer().has_wall_field())
    add_wall_field(checkpoint.progress, discretization);
  if (checkpoint.format < PathRecord::format_with_spread)
    add_spreads(checkpoint.progress.moments.mean.records, discretization.space());
}

/// Before version 1.2, all simplices were split, and the sides of a box had no `auto`.
std::string value_in_old_checkpoints(const std::string &parameter, const std::string &default_value,
                                     bool has_mesh_file)
{
  if (starts_with(parameter, "Boundary/") && default_value == "auto" && !has_mesh_file)
    return "periodic";
  return parameter == simplices_key ? "split" : default_value;
}

OldChoices choices_of_checkpoint(const std::string &directory)
{
  const auto path = std::filesystem::path(directory) / checkpoint_name;
  std::error_code unreadable;
  if (!std::filesystem::exists(path, unreadable))
    return {};
  OldChoices choices{true, false};
  for (const DefiningValue &entry : read_head(path).identity) {
    if (entry.parameter == simplices_key)
      choices.splits_simplices = entry.value == "split";
    if (entry.parameter == "Velocity/Points")
      choices.has_order_4 = entry.value == "4";
  }
  return choices;
}

/// Format 1 has no plan. Version 1.0, which wrote it, solved only slabs, sampled all data without
/// looking for their jumps, and took steps of one length. A run that it began must go on in that
/// way, also after it has been saved in a newer format. Likewise, version 1.1 sampled the data of a
/// domain.
Resumption resume_plan(const std::string &bytes, Geometry &geometry, const Problem &problem,
                       const Interrupt &interrupt)
{
  Resumption resumption;
  if (!bytes.empty())
    from_bytes(bytes, resumption.plan);
  if (auto *domains = dynamic_cast<DomainGeometry *>(&geometry);
      domains != nullptr && resumption.plan.origin == RunPlan::Origin::version_1_1)
    resumption.discretization = domains->discretize_with(problem, DataRule::of_samples());
  if (!bytes.empty() && resumption.plan.origin != RunPlan::Origin::version_1_0)
    return resumption;

  auto *slabs = dynamic_cast<SlabGeometry *>(&geometry);
  if (slabs == nullptr)
    refuse_unfit_checkpoint();
  resumption.discretization = slabs->discretize_with(problem, DataFeatures());
  if (bytes.empty())
    resumption.plan = RunPlan::of(choose_step(*resumption.discretization, interrupt, true));
  resumption.plan.origin = RunPlan::Origin::version_1_0;
  return resumption;
}

} // namespace MicroMacro::internal
