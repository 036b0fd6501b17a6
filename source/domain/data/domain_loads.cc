#include "domain/data/domain_loads.h"

#include "problem/boundary_parameters.h"
#include "problem/point_sources.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// The cosine between a beam and the inward normal at a wall point, or 0 if the beam leaves or runs
/// along the wall.
double entering_cosine(const Position &direction, const SweepPlan::WallPoint &at)
{
  const double cosine = -dot(direction, at.normal) / length_of(at.normal);
  return cosine > direction_rounding ? cosine : 0;
}

} // namespace

LoadData data_of_model(const Problem &problem, const DomainGrid &grid)
{
  LoadData data{problem.model.source, {}, problem.model.point_sources};
  const auto &ids = problem.boundary.ids;
  for (const DomainGrid::Wall &wall : grid.walls)
    data.inflows.push_back(wall.condition.kind != BoundaryKind::inflow ? 0.
                           : ids                                       ? ids->at(wall.id).inflow
                                 : (problem.boundary.*sides[wall.id]).inflow);
  return data;
}

DomainLoads::DomainLoads(const DomainGrid &grid, const Directions &directions,
                         const SweepPlan &plan, LoadData data, const Span &times, DataRule rule)
    : grid(&grid), plan(&plan), given(std::move(data)),
      source(Sites(grid), directions, given.source, "Model/Source", rule, times),
      point_sources(PointLoads::in_cells(grid, given.point_sources)), directions(&directions),
      has_source(!is_zero(given.source) || !point_sources.empty())
{
  if (!given.inflows.empty())
    add_inflows(times, rule);
  if (given.beam)
    add_beam(times, rule);
  for (const auto &datum : data_with_wall_ids())
    varies = varies || datum.first.depends_on_time();
  search_data(times);
  if (!varies)
    of_step(0, 1, {});
  grid.team.check();
}

void DomainLoads::add_inflows(const Span &times, DataRule rule)
{
  const auto formula_of = [&](std::size_t wall) {
    return grid->walls[wall].condition.kind == BoundaryKind::inflow
               ? &Formula::of(given.inflows[wall])
               : nullptr;
  };
  std::set<const Formula *> seen = {nullptr};
  for (std::size_t wall = 0; wall < grid->walls.size(); ++wall) {
    if (!seen.insert(formula_of(wall)).second)
      continue;
    const auto faces = wall_faces_where(*plan, [&](const SweepPlan::WallPoint &at) {
      return formula_of(at.wall) == formula_of(wall);
    });
    inflows.push_back(wall_data_on(*grid, *plan, faces, [&](Sites sites) {
      return DiscreteData(std::move(sites), *directions, given.inflows[wall],
                          inflow_key(grid->walls[wall].key), rule, times);
    }));
    has_inflow = true;
    inflow_has_lanes = inflow_has_lanes || given.inflows[wall].depends_on_velocity();
  }
}

void DomainLoads::add_beam(const Span &times, DataRule rule)
{
  const auto faces = wall_faces_where(*plan, [&](const SweepPlan::WallPoint &at) {
    return grid->walls[at.wall].condition.kind != BoundaryKind::reflecting &&
           entering_cosine(directions->v[0], at) > 0;
  });
  if (!grid->team.any(!faces.empty()))
    throw InputError("Beam/Direction", "it enters through no wall that is `vacuum` or `inflow`");
  beam_current = wall_data_on(*grid, *plan, faces, [&](Sites sites) {
    return DiscreteData(std::move(sites), *directions, given.beam->current, beam_current_key, rule,
                        times);
  });
  pencils = PointLoads::on_walls(*grid, *plan, faces, given.beam->pencils);
  has_inflow = inflow_has_lanes = true;
}

void DomainLoads::set_values(std::vector<double> of_source, const std::vector<double> &of_inflow)
{
  *this = DomainLoads(*grid, *directions, *plan, {}, {}, DataRule::of_samples());
  has_source = has_inflow = true;
  held = std::move(of_source);
  held.insert(held.end(), of_inflow.begin(), of_inflow.end());
}

std::vector<std::pair<Coefficient, unsigned>> DomainLoads::data_with_wall_ids() const
{
  std::vector<std::pair<Coefficient, unsigned>> all = {{given.source, 0}};
  for (std::size_t k = 0; k < grid->walls.size(); ++k) {
    const DomainGrid::Wall &wall = grid->walls[k];
    if (!given.inflows.empty() && wall.condition.kind == BoundaryKind::inflow)
      all.emplace_back(given.inflows[k], wall.id);
    if (given.beam && wall.condition.kind != BoundaryKind::reflecting)
      all.emplace_back(given.beam->current, wall.id);
  }
  for (const PointSource &one : given.beam ? given.beam->pencils : given.point_sources)
    all.emplace_back(one.strength, 0);
  return all;
}

void DomainLoads::search_data(const Span &window)
{
  if (!varies)
    return;
  const std::set<unsigned> &materials = grid->all_materials;
  std::vector<Coefficient> loads;
  Box whole = box_of(*grid, window, *materials.begin());
  whole[axis_material].high = *materials.rbegin();
  Features in_time;
  in_time.span = window;
  for (const auto &[load, wall_id] : data_with_wall_ids()) {
    loads.push_back(load);
    whole[axis_boundary].high = std::max<double>(whole[axis_boundary].high, wall_id);
    const Formula &formula = Formula::of(load);
    formula.require_cover(axis_t, window);
    for (const unsigned material : materials)
      if (material == *materials.begin() || (formula.axes() & bit(axis_material)) != 0) {
        Box box = box_of(*grid, window, material);
        box[axis_boundary].low = box[axis_boundary].high = wall_id;
        in_time.merge(FeatureScan(formula, box, bit(axis_t))[axis_t]);
      }
  }
  // A host's function may know its own part of the mesh alone, and all ranks must take the same
  // steps.
  grid->team.share(in_time.breaks);
  grid->team.share(in_time.cuts);
  timed = TimedData(in_time, loads, whole);
  held_piece.reset();
}

std::size_t DomainLoads::source_size() const
{
  return !has_source                          ? 0
         : source.datum.depends_on_velocity() ? plan->layout.size()
                                              : grid->n_points();
}

std::vector<double> DomainLoads::inflows_at(double time) const
{
  const std::size_t per_point = inflow_has_lanes ? plan->direction_of_lane.size() : 1;
  std::vector<double> values(has_inflow ? plan->wall_points.size() * per_point : 0);
  for (const WallData &inflow : inflows)
    inflow.data.evaluate(time, [&](std::size_t site, const double *own) {
      const std::size_t k = inflow.wall_points[site];
      const bool is_directed = inflow.data.datum.depends_on_velocity();
      for (std::size_t lane = 0; lane < per_point; ++lane)
        if (!inflow_has_lanes || dot(plan->velocity(lane), plan->wall_points[k].normal) < 0)
          values[k * per_point + lane] = own[is_directed ? plan->direction_of_lane[lane] : 0];
    });
  if (beam_current)
    add_beam_at(time, values);
  return values;
}

void DomainLoads::add_beam_at(double time, std::vector<double> &values) const
{
  auto currents = beam_current->isotropic_values(*plan, time);
  pencils.add_to(currents, time);
  for (const std::size_t k : beam_current->wall_points)
    if (const double cosine = entering_cosine(directions->v[0], plan->wall_points[k]); cosine > 0)
      values[k * plan->direction_of_lane.size() + plan->lane_of_direction[0]] +=
          currents[k] / (cosine * directions->weights[0]);
}

std::vector<double> DomainLoads::values_at(double time) const
{
  std::vector<double> values(source_size());
  std::vector<double> of_points(point_sources.empty() ? 0 : grid->n_points());
  point_sources.add_to(of_points, time);
  const auto &lanes = plan->direction_of_lane;
  if (has_source)
    source.evaluate(time, [&](std::size_t point, const double *own) {
      const double isotropic = of_points.empty() ? 0 : of_points[point];
      if (!source.datum.depends_on_velocity())
        values[point] = *own + isotropic;
      else
        for (std::size_t lane = 0; lane < lanes.size(); ++lane)
          values[plan->layout.index(point, lane)] = own[lanes[lane]] + isotropic;
    });
  const auto on_walls = inflows_at(time);
  values.insert(values.end(), on_walls.begin(), on_walls.end());
  return values;
}

LoadValues DomainLoads::view_of(const double *values) const
{
  return {source_size() > 0 ? values : nullptr, source.datum.depends_on_velocity(),
          has_inflow ? values + source_size() : nullptr, inflow_has_lanes};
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
  std::vector<double> currents(grid->walls.size() + 1);
  for (std::size_t k = 0; k < plan->wall_points.size() && has_inflow; ++k)
    currents[plan->wall_points[k].wall] +=
        std::abs(entering_current(*plan, {nullptr, false, values.data(), inflow_has_lanes}, k));
  grid->team.sum(currents.data(), currents.size());
  return *std::max_element(currents.begin(), currents.end());
}

std::vector<std::string> DomainLoads::warnings() const
{
  std::vector<std::string> all;
  if (const auto warning = source.warning())
    all.push_back(*warning);
  for (const WallData &inflow : inflows)
    if (const auto warning = inflow.data.warning())
      all.push_back(*warning);
  if (const auto warning = beam_current ? beam_current->data.warning() : std::nullopt)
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
