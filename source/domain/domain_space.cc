#include "domain/domain_space.h"

#include "base/text.h"
#include "mesh/locator.h"
#include "problem/detectors.h"

#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The lowest of the ranks whose cells are nearest to a probe reads it. The others get no weights.
NodeWeights weights_of_probe(const Position &probe, const DomainGrid &grid, const Locator &locator)
{
  // A probe on a wall may lie this share of a cell outside, since its coordinates are rounded.
  constexpr double slack = 1e-6;
  const auto found = locator.nearest(probe, slack);
  const double outside = grid.team.minimum(found ? found->second : HUGE_VAL);
  if (std::isinf(outside))
    throw InputError("Output/Probes", concat("(", probe[0], ", ", probe[1],
                                             grid.dimension > 2 ? concat(", ", probe[2]) : "",
                                             ") is outside the mesh"));
  const double offer = found && found->second == outside ? grid.team.rank() : HUGE_VAL;
  return grid.team.minimum(offer) == offer ? found->first : NodeWeights();
}

/// The quadrant or octant of the bounding box that a cell begins in.
std::size_t region_of(const DomainGrid &grid, std::size_t cell)
{
  // This is just below a half, so that rounding does not decide for a cell that begins in the
  // middle.
  constexpr double middle = 0.49;
  const Position &corner = grid.points[cell * grid.per_cell];
  std::size_t region = 0;
  for (std::size_t k = 0; k < grid.dimension; ++k)
    region =
        2 * region + (corner[k] > grid.extent[k].low + middle * grid.extent[k].width() ? 1 : 0);
  return region;
}

/// Integrates over the cells of the @p finer grid.
void overlap_with_finer(const DomainGrid &grid, const DomainGrid &finer,
                        const std::function<void(const SharedPoint &)> &visit)
{
  // The finer cells follow a curved wall a little differently.
  constexpr double reach_in_cells = 0.3;
  const Locator locator(grid);
  const auto rule = finer.element.quadrature();
  for (std::size_t cell = 0; cell < finer.n_cells(); ++cell) {
    const auto &masses = finer.shape(cell).masses;
    const double volume = std::accumulate(masses.begin(), masses.end(), 0.);
    for (const auto &[unit, weight] : rule)
      if (auto found = locator.nearest(finer.position_at(cell, unit), reach_in_cells))
        visit({weight * volume, region_of(finer, cell), std::move(found->first),
               finer.weights_at(cell, unit)});
  }
}

} // namespace

DomainSpace::DomainSpace(const DomainMedium &medium, const DomainSources &sources,
                         const Detectors &detectors, DataRule rule)
    : observed{medium.grid.dimension, medium.grid.nodes.size(), medium.grid.walls.size(),
               integral_names(detectors).size(),
               sources.of_steady_points != nullptr ? detectors.probes.size() : 0},
      n_probes(detectors.probes.size()), grid(medium.grid), plan(medium.plan),
      epsilon(medium.epsilon), sources(sources), unknowns{grid.nodes.size(), sources.n_values(), 1}
{
  if (n_probes > 0) {
    const Locator locator(grid);
    for (const Position &probe : detectors.probes)
      detector_weights.push_back(weights_of_probe(probe, grid, locator));
  }
  for (std::size_t k = 0; k < observed.n_corrected_probes; ++k)
    detector_weights[k].correction = observed.probe_correction(k);
  add_integrals(medium, detectors, rule);
  add_wall_integrals(medium, detectors, rule);
  find_watched_nodes(medium);
}

void DomainSpace::add_integrals(const DomainMedium &medium, const Detectors &detectors,
                                DataRule rule)
{
  for (const auto &integral : detectors.integrals) {
    const DiscreteData weight(Sites(grid), medium.directions, integral.second, "Output/Integrals",
                              rule);
    const auto values = weight.isotropic_values();
    NodeWeights &of_nodes = detector_weights.emplace_back();
    of_nodes.correction = observed.integral_correction(integral_weights.size());
    PointWeights &of_points = integral_weights.emplace_back();
    for (std::size_t point = 0; point < values.size(); ++point)
      if (values[point] != 0) {
        of_points.emplace_back(point, grid.masses[point] * values[point]);
        of_nodes.terms.emplace_back(grid.node_of_point[point], of_points.back().second);
      }
    if (const auto warning = weight.warning())
      warnings.push_back(*warning);
  }
}

void DomainSpace::add_wall_integrals(const DomainMedium &medium, const Detectors &detectors,
                                     DataRule rule)
{
  if (!detectors.wall_integrals.empty() && grid.walls.empty())
    throw InputError(wall_integrals_key, "all sides are periodic, so there are no walls");
  for (const auto &integral : detectors.wall_integrals) {
    const auto faces = wall_faces_where(plan, [](const SweepPlan::WallPoint &) { return true; });
    const WallData weight = wall_data_on(grid, plan, faces, [&](Sites sites) {
      return DiscreteData(std::move(sites), medium.directions, integral.second, wall_integrals_key,
                          rule);
    });
    const auto values = weight.isotropic_values(plan);
    detector_weights.emplace_back().correction =
        observed.integral_correction(integral_weights.size() + wall_weights.size());
    PointWeights &terms = wall_weights.emplace_back();
    // The faces of simplices have a full mass matrix.
    for (std::size_t k = 0; k < values.size(); ++k) {
      const std::size_t j = k % grid.per_face;
      double sum = 0;
      for (std::size_t i = 0; i < grid.per_face; ++i)
        sum += values[k - j + i] * grid.element.face_mass(i, j) / grid.element.face_weights[j];
      if (sum != 0)
        terms.emplace_back(k, sum);
    }
    if (const auto warning = weight.data.warning())
      warnings.push_back(*warning);
    if (!grid.team.any(!terms.empty()))
      warnings.push_back(concat(wall_integrals_key, ": the weight of ", in_quotes(integral.first),
                                " is 0 on all walls",
                                grid.groups.walls.groups.empty()
                                    ? "; the sides of a box have the ids 0 to 5, from Left to Front"
                                    : ""));
  }
}

void DomainSpace::find_watched_nodes(const DomainMedium &medium)
{
  const auto node_at = [&](std::size_t wall_point) {
    return grid.node_of_point[plan.wall_points[wall_point].point];
  };
  watched_nodes.resize(grid.walls.size());
  for (std::size_t k = 0; k < plan.wall_points.size(); ++k)
    // At ε = 0, ρ on an open wall is given.
    if (medium.epsilon > 0 && medium.is_open(plan.wall_points[k]))
      watched_nodes[plan.wall_points[k].wall].push_back(node_at(k));
  for (const NodeWeights &detector : detector_weights) {
    auto &nodes = watched_nodes.emplace_back();
    for (const auto &term : detector.terms)
      nodes.push_back(term.first);
  }
  for (const PointWeights &weights : wall_weights) {
    auto &nodes = watched_nodes.emplace_back();
    for (std::size_t k = 0; k < weights.size() && medium.epsilon > 0; ++k)
      nodes.push_back(node_at(weights[k].first));
  }
}

std::vector<UnknownRole> DomainSpace::roles() const
{
  std::vector<UnknownRole> all(unknowns.size());
  for (std::uint32_t node = 0; node < grid.nodes.size(); ++node)
    all[node] = {node, 0, node < n_own_nodes() ? grid.node_masses[node] : 0};
  const auto add = [&](const SweepPlan &own, std::size_t first) {
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      for (const std::size_t lane : own.lane_of_direction)
        all[grid.nodes.size() + first + own.layout.index(point, lane)] = {
            grid.node_of_point[point], 0,
            epsilon * epsilon * grid.masses[point] * own.weight(lane)};
  };
  add(plan, 0);
  for (const auto &family : sources.families)
    if (!family->is_steady)
      add(family->whole->plan, family->first_value);
  return all;
}

double DomainSpace::volume() const
{
  return grid.team.sum(std::accumulate(grid.masses.begin(), grid.masses.end(), 0.));
}

std::vector<double> DomainSpace::on_density_dofs(std::vector<double> values) const
{
  values.resize(grid.node_of_dof.size());
  for (std::size_t dof = grid.nodes.size(); dof < values.size(); ++dof)
    values[dof] = values[grid.node_of_dof[dof]];
  return values;
}

void DomainSpace::overlap(const Space &other,
                          const std::function<void(const SharedPoint &)> &visit) const
{
  const std::array<const DomainGrid *, 2> grids = {&grid,
                                                   &dynamic_cast<const DomainSpace &>(other).grid};
  if (grids[0]->cell_numbers.count != grids[1]->cell_numbers.count)
    return overlap_with_finer(grid, *grids[1], visit);
  SharedPoint shared;
  const std::array<NodeWeights *, 2> weights = {&shared.first, &shared.second};
  for (const auto &[unit, weight] :
       grids[grids[1]->degree > grid.degree ? 1 : 0]->element.quadrature()) {
    // The shape functions are the same in every cell, and only the nodes change.
    for (const std::size_t k : {0, 1})
      *weights[k] = grids[k]->weights_at(0, unit);
    for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
      for (const std::size_t k : {0, 1})
        for (std::size_t a = 0; a < grids[k]->per_cell; ++a)
          weights[k]->terms[a].first = grids[k]->node_of_point[cell * grids[k]->per_cell + a];
      const auto &masses = grid.shape(cell).masses;
      shared.weight = weight * std::accumulate(masses.begin(), masses.end(), 0.);
      shared.region = region_of(grid, cell);
      visit(shared);
    }
  }
}

const Numbering *DomainSpace::numbering(const std::string &axis) const
{
  return axis == "node"         ? &grid.node_numbers
         : axis == "mesh_point" ? &grid.dof_numbers
         : axis == "cell"       ? &grid.cell_numbers
                                : nullptr;
}

std::vector<double> DomainSpace::cell_values(const double *g, std::size_t cell) const
{
  std::vector<double> values;
  values.reserve(grid.per_cell * plan.lane_of_direction.size());
  for (std::size_t point = cell * grid.per_cell; point < (cell + 1) * grid.per_cell; ++point) {
    for (const std::size_t lane : plan.lane_of_direction)
      values.push_back(g[plan.layout.index(point, lane)]);
    for (const auto &family : sources.families)
      family->for_each_value(point, [&](std::size_t index) { values.push_back(g[index]); });
  }
  return values;
}

void DomainSpace::set_cell_values(double *g, std::size_t cell,
                                  const std::vector<double> &values) const
{
  for (std::size_t point = cell * grid.per_cell, next = 0; point < (cell + 1) * grid.per_cell;
       ++point) {
    for (std::size_t lane = 0; lane < plan.direction_of_lane.size(); ++lane)
      g[plan.layout.index(point, lane)] = values.at(next + plan.direction_of_lane[lane]);
    next += plan.lane_of_direction.size();
    for (const auto &family : sources.families)
      family->for_each_value(point, [&](std::size_t index) { g[index] = values.at(next++); });
  }
}

} // namespace MicroMacro::internal
