#include "domain/rays/ray_family.h"

#include "domain/domain_directions.h"

#include <algorithm>

namespace MicroMacro::internal {

RaySet::RaySet(const DomainMedium &medium, Directions own)
    : directions(std::move(own)), plan(medium.grid, directions),
      basis(directions, plan, medium.directions,
            medium.is_anisotropic ? medium.basis.degrees.back() : 0)
{
}

void RaySums::add(const RaySet &set, double epsilon, const double *g, double *sums) const
{
  const SweepPlan &plan = set.plan;
  for (std::size_t point = 0; point < plan.layout.n_points; ++point) {
    // The sums of the density, of the three components of the flux, and of the square.
    std::array<Lanes, 5> parts{};
    for (std::size_t pack = 0; pack < plan.n_packs(); ++pack) {
      const double *values = g + plan.layout.first_of_pack(point, pack);
      const Lanes *weights = &set.basis.weighted_values[pack * set.basis.size()];
      for (std::size_t k = 0; k <= dimension; ++k)
        for (std::size_t lane = 0; lane < n_lanes; ++lane)
          parts[k][lane] += weights[k][lane] * values[lane];
      for (std::size_t lane = 0; lane < n_lanes; ++lane)
        parts.back()[lane] +=
            weights[0][lane] * (epsilon * values[lane]) * (epsilon * values[lane]);
    }
    for (std::size_t lane = 0; lane < n_lanes; ++lane) {
      sums[density(point)] += epsilon * parts[0][lane];
      for (std::size_t axis = 0; axis < dimension; ++axis)
        sums[flux(point, axis)] += parts[axis + 1][lane];
      sums[square(point)] += parts.back()[lane];
    }
  }
  for (const SweepPlan::WallPoint &at : plan.wall_points) {
    double current = 0;
    for (std::size_t lane = 0; lane < plan.direction_of_lane.size(); ++lane)
      current += plan.weight(lane) * std::max(0., dot(at.normal, plan.velocity(lane))) *
                 g[plan.layout.index(at.point, lane)];
    sums[outgoing(at)] += epsilon * current / length_of(at.normal);
  }
}

RayFamily::RayFamily(const DomainMedium &medium, Directions own, bool is_steady)
    : medium(medium), directions(std::move(own)), is_steady(is_steady)
{
  // A part must hold the images of its directions in all mirrors.
  if (!is_steady || directions.is_list() || !mirrors_follow_axes(medium.grid, directions.frame))
    whole = std::make_unique<RaySet>(medium, directions);
}

void RayFamily::set_data(LoadData data, const Span &times, DataRule rule)
{
  if (!whole && (data.source.depends_on_velocity() ||
                 (!data.inflows.empty() && has_directed_inflow(medium.grid))))
    whole = std::make_unique<RaySet>(medium, directions);
  // Isotropic loads are the same for the plans of all parts, and for the medium's.
  loads = DomainLoads(medium.grid, directions, whole ? whole->plan : medium.plan, std::move(data),
                      times, rule);
}

std::size_t RayFamily::values_per_point() const
{
  return is_steady ? RaySums(medium.grid).per_point : whole->plan.direction_of_lane.size();
}

std::vector<double> RayFamily::sums_of(const double *values) const
{
  const RaySums order(medium.grid);
  std::vector<double> sums(medium.grid.n_points() * order.per_point);
  if (is_steady)
    std::copy_n(values, sums.size(), sums.begin());
  else
    order.add(*whole, medium.epsilon, values, sums.data());
  // Π(u²) of a beam is infinite, so it counts in the energy through its density alone.
  for (std::size_t point = 0; point < medium.grid.n_points() && directions.is_list(); ++point)
    sums[order.square(point)] = sums[order.density(point)] * sums[order.density(point)];
  return sums;
}

void RayFamily::for_each_value(std::size_t point,
                               const std::function<void(std::size_t)> &visit) const
{
  for (std::size_t k = 0; k < (is_steady ? values_per_point() : directions.size()); ++k)
    visit(first_value + (is_steady
                             ? point * values_per_point() + k
                             : whole->plan.layout.index(point, whole->plan.lane_of_direction[k])));
}

void RayFamily::for_each_set(const std::function<void(const RaySet &)> &sweep) const
{
  if (whole)
    return sweep(*whole);
  // Fewer directions in a quadrant would spend more time on the plan than on the sweep.
  constexpr std::size_t usual_count = 32;
  // In the plane, an angle set may be the directions of one azimuth.
  const std::size_t unit = directions.dimension == 2 ? directions.per_azimuth : 1;
  const std::size_t count = std::max<std::size_t>(1, usual_count / unit) * unit;
  for (std::size_t first = 0; first < directions.per_quadrant(); first += count)
    sweep(
        RaySet(medium, directions.part(first, std::min(first + count, directions.per_quadrant()))));
}

} // namespace MicroMacro::internal
