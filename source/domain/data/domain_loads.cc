#include "domain/data/domain_loads.h"

#include <algorithm>

namespace MicroMacro::internal {

DomainLoads::DomainLoads(const DomainMedium &medium, const Coefficient &source, const Span &times,
                         DataRule rule)
    : medium(&medium),
      source(Sites(medium.grid), medium.directions, source, "Model/Source", rule, times),
      varies(source.depends_on_time())
{
  add_inflows(times, rule);
  search_data(times);
  if (!varies)
    of_step(0, 1, {});
  medium.grid.team.check();
}

void DomainLoads::add_inflows(const Span &times, DataRule rule)
{
  const DomainGrid &grid = medium->grid;
  const auto formula_of = [](const DomainGrid::Wall &wall) {
    return wall.condition.kind == BoundaryKind::inflow ? &Formula::of(wall.condition.inflow)
                                                       : nullptr;
  };
  std::set<const Formula *> seen = {nullptr};
  for (const DomainGrid::Wall &wall : grid.walls) {
    if (!seen.insert(formula_of(wall)).second)
      continue;
    std::vector<std::size_t> faces;
    std::vector<std::size_t> wall_points;
    for (std::size_t k = 0; k < medium->plan.wall_points.size(); ++k)
      if (const auto &at = medium->plan.wall_points[k];
          formula_of(grid.walls[at.wall]) == formula_of(wall)) {
        wall_points.push_back(k);
        if (k % grid.per_face == 0)
          faces.push_back(at.face);
      }
    const Coefficient &inflow = wall.condition.inflow;
    const std::string key =
        wall.key == "Boundary/Inflow ids" ? "Boundary/Inflow" : wall.key + " inflow";
    inflows.push_back(
        {{Sites(grid, faces), medium->directions, inflow, key, rule, times}, wall_points});
    inflow_has_lanes = inflow_has_lanes || inflow.depends_on_velocity();
    varies = varies || inflow.depends_on_time();
  }
}

void DomainLoads::search_data(const Span &window)
{
  if (!varies)
    return;
  std::vector<Coefficient> loads = {source.datum};
  std::vector<double> wall_ids = {0};
  for (const auto &wall : medium->grid.walls)
    if (wall.condition.kind == BoundaryKind::inflow) {
      loads.push_back(wall.condition.inflow);
      wall_ids.push_back(wall.id);
    }
  const std::set<unsigned> &materials = medium->grid.all_materials;
  Features in_time;
  in_time.span = window;
  for (std::size_t k = 0; k < loads.size(); ++k) {
    const Formula &formula = Formula::of(loads[k]);
    formula.require_cover(axis_t, window);
    for (const unsigned material : materials)
      if (material == *materials.begin() || (formula.axes() & bit(axis_material)) != 0) {
        Box box = box_of(medium->grid, window, material);
        box[axis_boundary] = {wall_ids[k], wall_ids[k]};
        in_time.merge(FeatureScan(formula, box, bit(axis_t))[axis_t]);
      }
  }
  // A host's function may know its own part of the mesh alone, and all ranks must take the same
  // steps.
  medium->grid.team.share(in_time.breaks);
  medium->grid.team.share(in_time.cuts);
  Box box = box_of(medium->grid, window, *materials.begin());
  box[axis_material].high = *materials.rbegin();
  box[axis_boundary] = {0, wall_ids.back()};
  timed = TimedData(in_time, loads, box);
  held_piece.reset();
}

std::size_t DomainLoads::source_size() const
{
  return is_zero(source.datum)                ? 0
         : source.datum.depends_on_velocity() ? medium->plan.layout.size()
                                              : medium->grid.n_points();
}

std::vector<double> DomainLoads::inflows_at(double time) const
{
  const SweepPlan &plan = medium->plan;
  const std::size_t per_point = inflow_has_lanes ? plan.direction_of_lane.size() : 1;
  std::vector<double> values(inflows.empty() ? 0 : plan.wall_points.size() * per_point);
  for (const Inflow &inflow : inflows)
    inflow.data.evaluate(time, [&](std::size_t site, const double *own) {
      const std::size_t k = inflow.wall_points[site];
      const bool is_directed = inflow.data.datum.depends_on_velocity();
      for (std::size_t lane = 0; lane < per_point; ++lane)
        if (!inflow_has_lanes || dot(plan.velocity(lane), plan.wall_points[k].normal) < 0)
          values[k * per_point + lane] = own[is_directed ? plan.direction_of_lane[lane] : 0];
    });
  return values;
}

std::vector<double> DomainLoads::values_at(double time) const
{
  std::vector<double> values(source_size());
  const auto &lanes = medium->plan.direction_of_lane;
  if (!values.empty())
    source.evaluate(time, [&](std::size_t point, const double *own) {
      if (!source.datum.depends_on_velocity())
        values[point] = *own;
      else
        for (std::size_t lane = 0; lane < lanes.size(); ++lane)
          values[medium->plan.layout.index(point, lane)] = own[lanes[lane]];
    });
  const auto on_walls = inflows_at(time);
  values.insert(values.end(), on_walls.begin(), on_walls.end());
  return values;
}

LoadValues DomainLoads::view_of(const double *values) const
{
  return {source_size() > 0 ? values : nullptr, source.datum.depends_on_velocity(),
          inflows.empty() ? nullptr : values + source_size(), inflow_has_lanes};
}

std::vector<LoadValues> DomainLoads::of_step(double start, double length,
                                             const LoadTimes &times) const
{
  const auto piece = varies ? timed.constant_piece(start, length) : 0;
  if (!piece)
    held = timed.stage_values([&](double time) { return values_at(time); }, start, length, times,
                              timed);
  else if (piece != held_piece)
    held = values_at(varies ? timed.middle_of(*piece) : 0);
  held_piece = piece;
  std::vector<LoadValues> stages;
  for (std::size_t stage = 0; stage < times.count; ++stage)
    stages.push_back(view_of(held.data() + (piece ? 0 : stage * (held.size() / times.count))));
  return stages;
}

double DomainLoads::largest_inflow(double time) const
{
  const auto values = inflows_at(time);
  std::vector<double> currents(medium->grid.walls.size() + 1);
  for (std::size_t k = 0; k < medium->plan.wall_points.size() && !inflows.empty(); ++k)
    currents[medium->plan.wall_points[k].wall] += std::abs(
        entering_current(medium->plan, {nullptr, false, values.data(), inflow_has_lanes}, k));
  medium->grid.team.sum(currents.data(), currents.size());
  return *std::max_element(currents.begin(), currents.end());
}

std::vector<std::string> DomainLoads::warnings() const
{
  std::vector<std::string> all;
  if (const auto warning = source.warning())
    all.push_back(*warning);
  for (const Inflow &inflow : inflows)
    if (const auto warning = inflow.data.warning())
      all.push_back(*warning);
  return all;
}

double entering_current(const SweepPlan &plan, const LoadValues &loads, std::size_t wall_point)
{
  const SweepPlan::WallPoint &at = plan.wall_points[wall_point];
  if (loads.inflow == nullptr || !loads.inflow_has_lanes)
    return loads.inflow == nullptr ? 0 : at.half_range * loads.inflow[wall_point];
  double current = 0;
  const std::size_t all_lanes = plan.n_packs() * n_lanes;
  for (std::size_t lane = 0; lane < all_lanes; ++lane)
    current -= plan.weight(lane) * std::min(dot(plan.velocity(lane), at.normal), 0.) *
               loads.inflow[wall_point * all_lanes + lane];
  return current;
}

} // namespace MicroMacro::internal
