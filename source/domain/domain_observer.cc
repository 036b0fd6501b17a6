#include "domain/domain_observer.h"

#include "base/text.h"
#include "domain/rays/line_of_sight.h"
#include "mesh/node_average.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

std::vector<double> DomainObserver::densities(const BlockedState<double> &state) const
{
  auto values = medium.basis.moments_of(state.blocks[0], medium.plan.layout, 1).values;
  const auto rays = sums_of_rays(state.blocks[0]);
  for (std::size_t point = 0; point < values.size(); ++point)
    values[point] = state.rho[grid.node_of_point[point]] + medium.epsilon * values[point] +
                    (rays.empty() ? 0 : rays[ray_order.density(point)]);
  return values;
}

std::vector<double> DomainObserver::observed_in(const BlockedState<double> &state) const
{
  const double *rho = state.rho;
  const double *g = state.blocks[0];
  const SweepPlan &plan = medium.plan;
  std::vector<double> seen(rho, rho + layout.n_nodes);
  seen.resize(layout.size());
  const auto rays = sums_of_rays(g);
  observe_moments(rho, g, rays, seen);
  correct_probes(g, seen);
  // Π of term(lane, f) at a point.
  const auto average = [&](std::size_t point, const auto &term) {
    double sum = 0;
    for (std::size_t pack = 0; pack < plan.n_packs(); ++pack)
      for (std::size_t lane = 0, first = plan.layout.first_of_pack(point, pack); lane < n_lanes;
           ++lane)
        sum += plan.weights[pack][lane] *
               term(pack * n_lanes + lane,
                    rho[grid.node_of_point[point]] + medium.epsilon * g[first + lane]);
    return sum;
  };

  for (std::size_t point = 0; point < grid.n_points(); ++point)
    seen[layout.energy()] +=
        grid.masses[point] * average(point, [](std::size_t, double f) { return f * f; });
  std::vector<double> currents;
  for (const auto &at : plan.wall_points)
    currents.push_back(average(at.point,
                               [&](std::size_t lane, double f) {
                                 return f * std::max(0., dot(at.normal, plan.velocity(lane)));
                               }) +
                       (rays.empty() ? 0 : length_of(at.normal) * rays[ray_order.outgoing(at)]));
  observe_currents(currents, seen);
  grid.team.sum(&seen[layout.first_shared()], seen.size() - layout.first_shared());
  return seen;
}

/// The RaySums of all families together. Empty if there are none.
std::vector<double> DomainObserver::sums_of_rays(const double *g) const
{
  std::vector<double> all;
  for (const auto &family : sources.families) {
    const auto own = family->sums_of(g + family->first_value);
    all.resize(own.size());
    // Two families have no direction in common, so their product counts by their densities.
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      all[ray_order.square(point)] +=
          2 * all[ray_order.density(point)] * own[ray_order.density(point)];
    std::transform(all.begin(), all.end(), own.begin(), all.begin(), std::plus<>());
  }
  return all;
}

/// Fills in all that follows from the @p currents at the wall points.
void DomainObserver::observe_currents(const std::vector<double> &currents,
                                      std::vector<double> &seen) const
{
  if (grid.walls.empty())
    return;
  for (std::size_t k = 0; k < space.wall_weights.size(); ++k)
    for (const auto &[wall_point, weight] : space.wall_weights[k])
      seen[layout.integral_correction(space.integral_weights.size() + k)] +=
          weight * currents[wall_point];

  // Where a mirror meets an open wall, the node shows the current of that wall.
  constexpr double weight_of_mirror = 1e-30;
  double *field = &seen[layout.first_of_wall_field()];
  std::vector<double> areas(layout.n_nodes);
  for (std::size_t k = 0; k < currents.size(); ++k) {
    const SweepPlan::WallPoint &at = medium.plan.wall_points[k];
    seen[layout.outgoing(at.wall)] += currents[k];
    const double weight = medium.is_open(at) ? 1 : weight_of_mirror;
    field[grid.node_of_point[at.point]] += weight * currents[k];
    areas[grid.node_of_point[at.point]] += weight * length_of(at.normal);
  }
  grid.halo.sum(field);
  grid.halo.sum(areas.data());
  for (std::size_t node = 0; node < areas.size(); ++node)
    field[node] = areas[node] > 0 ? field[node] / areas[node] : 0;
}

/// The sweep of a point source is far off in the rows of cells that hold it. So a probe gives back
/// what it has of that, and takes the closed form.
void DomainObserver::correct_probes(const double *g, std::vector<double> &seen) const
{
  if (layout.n_corrected_probes == 0)
    return;
  const RayFamily &family = *sources.of_steady_points;
  const auto sums = family.sums_of(g + family.first_value);
  std::vector<double> swept(grid.n_points());
  for (std::size_t point = 0; point < swept.size(); ++point)
    swept[point] = sums[ray_order.density(point)];
  // The state at the start has no particles yet.
  if (!grid.team.any(
          std::any_of(swept.begin(), swept.end(), [](double value) { return value != 0; })))
    return;
  swept = continuous_average(grid, swept);
  const auto exact = uncollided_densities(medium, problem);
  for (std::size_t k = 0; k < exact.size(); ++k)
    if (exact[k])
      seen[layout.probe_correction(k)] =
          (grid.team.is_root() ? *exact[k] : 0) - space.detectors()[k].of(swept);
}

/// Fills in the flux, and what Πg adds to the integrals. It adds the @p rays to these, to the
/// density and to the energy.
void DomainObserver::observe_moments(const double *rho, const double *g,
                                     const std::vector<double> &rays,
                                     std::vector<double> &seen) const
{
  // The moments of all cells at once would raise the peak of the memory.
  constexpr std::size_t cells_at_once = 256;
  const double epsilon = medium.epsilon;
  // Πf − ρ at the points.
  std::vector<double> excess(layout.n_integrals > 0 ? grid.n_points() : 0);
  std::vector<double> of_rays(rays.empty() ? 0 : grid.n_points());
  AngularLayout part = medium.plan.layout;
  for (std::size_t first = 0; first < grid.n_points(); first += part.n_points) {
    part.n_points = std::min(cells_at_once * grid.per_cell, grid.n_points() - first);
    const MomentField moments =
        medium.basis.moments_of(g + part.first_of_pack(first, 0), part, grid.dimension + 1);
    for (std::size_t point = first; point < first + part.n_points; ++point) {
      const auto own = moments.at(point - first);
      const std::size_t node = grid.node_of_point[point];
      // The product of collided and uncollided particles counts by their densities and their
      // fluxes.
      double product = 0;
      for (std::size_t axis = 0; axis < grid.dimension; ++axis) {
        const double flux = rays.empty() ? 0 : rays[ray_order.flux(point, axis)];
        seen[layout.first_of_flux(axis) + node] += grid.masses[point] * (own[axis + 1] + flux);
        product += epsilon * flux * epsilon * own[axis + 1] / medium.basis.squares[axis + 1];
      }
      if (!excess.empty())
        excess[point] = epsilon * own[0];
      if (rays.empty())
        continue;
      of_rays[point] = rays[ray_order.density(point)];
      product += of_rays[point] * (rho[node] + epsilon * own[0]);
      seen[layout.energy()] += grid.masses[point] * (rays[ray_order.square(point)] + 2 * product);
    }
  }
  if (!rays.empty()) {
    const auto density = continuous_average(grid, of_rays);
    std::transform(density.begin(), density.end(), seen.begin(), seen.begin(), std::plus<>());
    for (std::size_t point = 0; point < excess.size(); ++point)
      excess[point] += of_rays[point] - density[grid.node_of_point[point]];
  }
  for (std::size_t axis = 0; axis < grid.dimension; ++axis) {
    double *sums = &seen[layout.first_of_flux(axis)];
    const auto flux = continuous_from_sums(grid, std::vector(sums, sums + layout.n_nodes));
    std::copy(flux.begin(), flux.end(), sums);
  }
  // Πf jumps where the medium does, and a rate of absorption needs it from inside the cells.
  for (std::size_t k = 0; k < space.integral_weights.size(); ++k)
    for (const auto &[point, weight] : space.integral_weights[k])
      seen[layout.integral_correction(k)] += weight * excess[point];
}

Fields DomainObserver::fields(double time, const std::vector<double> &observed) const
{
  const auto field_from = [&](std::size_t first) {
    return space.on_density_dofs({&observed[first], &observed[first] + layout.n_nodes});
  };
  Fields fields;
  fields.time = time;
  fields.density = field_from(0);
  for (std::size_t axis = 0; axis < grid.dimension; ++axis)
    for (const double value : field_from(layout.first_of_flux(axis)))
      fields.flux.push_back(value);
  if (has_wall_field())
    fields.wall_outgoing = field_from(layout.first_of_wall_field());
  fields.mass = grid.team.sum(std::inner_product(
      observed.begin(), observed.begin() + space.n_own_nodes(), grid.node_masses.begin(), 0.));
  fields.outgoing.assign(&observed[layout.outgoing(0)], &observed[layout.outgoing(layout.n_walls)]);
  fields.energy = observed[layout.energy()];
  fill_in_detectors(space, space.n_probes, observed, fields);
  return fields;
}

WallCurrents DomainObserver::wall_currents(const Fields &fields) const
{
  WallCurrents currents;
  for (const auto &[name, walls] : current_columns) {
    double sum = 0;
    for (const std::size_t k : walls)
      sum += k < fields.outgoing.size() ? fields.outgoing[k] : 0;
    currents.emplace_back(name + "_outgoing", sum);
  }
  return currents;
}

std::vector<double> DomainObserver::current_scales(const Fields &fields) const
{
  Fields sizes;
  sizes.outgoing.resize(grid.walls.size());
  for (const auto &at : medium.plan.wall_points)
    sizes.outgoing[at.wall] +=
        length_of(at.normal) * std::abs(fields.density[grid.node_of_point[at.point]]);
  grid.team.sum(sizes.outgoing.data(), sizes.outgoing.size());
  std::vector<double> scales;
  for (const auto &current : wall_currents(sizes))
    scales.push_back(current.second);
  return scales;
}

/// The sides of a box have their names. The groups of any other mesh come by their numbers, and
/// then again by their names.
DomainObserver::Columns DomainObserver::columns_of(const DomainGrid &grid)
{
  const auto &groups = grid.groups.walls.groups;
  Columns columns;
  for (std::size_t k = 0; k < grid.walls.size() && groups.empty(); ++k)
    columns.push_back({grid.walls[k].name, {k}});
  const auto add = [&](const std::string &name, const std::set<unsigned> &ids) {
    const auto walls = grid.walls_with(ids);
    if (!walls.empty())
      columns.emplace_back(name, walls);
  };
  // A name serves only if it tells its group from all others, and from the numbers.
  const auto column_name = [&](const PhysicalGroups::Group &group) {
    const std::string name = as_identifier(group.name);
    const bool is_shared = std::any_of(groups.begin(), groups.end(), [&](const auto &other) {
      return &other != &group && as_identifier(other.name) == name;
    });
    return is_shared || is_digits(name) ? "" : name;
  };
  for (const PhysicalGroups::Group &group : groups)
    if (group.has_own_number || column_name(group).empty())
      add(std::to_string(group.number), group.ids);
  for (const PhysicalGroups::Group &group : groups)
    if (!column_name(group).empty())
      add(column_name(group), group.ids);
  return columns;
}

/// Four times the mean current through a cross section, along the axis where that is largest.
double DomainObserver::inner_current(const Fields &fields) const
{
  double largest = 0;
  for (std::size_t axis = 0; axis < grid.dimension; ++axis) {
    const double *flux = &fields.flux[axis * fields.density.size()];
    double sum = 0;
    for (std::size_t node = 0; node < space.n_own_nodes(); ++node)
      sum += grid.node_masses[node] * std::abs(flux[node]);
    largest = std::max(largest, grid.team.sum(sum) / grid.extent[axis].width());
  }
  return 4 * medium.epsilon * largest;
}

std::vector<double> DomainObserver::distribution(const std::vector<double> &state,
                                                 std::size_t direction) const
{
  const std::size_t lane = medium.plan.lane_of_direction[direction];
  const double *g = &state[layout.n_nodes];
  std::vector<double> at_points(grid.n_points());
  for (std::size_t point = 0; point < grid.n_points(); ++point)
    at_points[point] = g[medium.plan.layout.index(point, lane)];
  auto f = continuous_average(grid, at_points);
  for (std::size_t node = 0; node < f.size(); ++node)
    f[node] = state[node] + medium.epsilon * f[node];
  return space.on_density_dofs(f);
}

} // namespace MicroMacro::internal
