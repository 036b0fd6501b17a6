#include "domain/stage/stage_unknowns.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

StageUnknowns::StageUnknowns(const StageCoefficients &coefficients)
    : lagged_scale(1 / std::sqrt(coefficients.medium.directions.size())),
      medium(coefficients.medium)
{
  const DomainGrid &grid = medium.grid;
  // g is like f/ε where the medium is thin, and like a difference of ρ over σ h where it is thick.
  for (std::size_t point = 0; point < grid.n_points() && medium.is_anisotropic; ++point)
    moment_scales.push_back(medium.epsilon + coefficients.transport[point] *
                                                 std::pow(grid.masses[point], 1. / grid.dimension));
  for (std::size_t k = 0; k < medium.plan.wall_points.size(); ++k)
    if (const auto &wall = medium.plan.wall_points[k];
        medium.is_open(wall) && medium.condition(wall).albedo > 0)
      albedo_points.push_back(k);
  first_lagged = grid.nodes.size() + moment_scales.size() * (medium.basis.size() - 1);
  first_returned = first_lagged + medium.plan.lagged_faces.places.size();
}

template <typename Number>
std::vector<Number> StageUnknowns::of_state(const Number *density, const Number *g) const
{
  const SweepPlan &plan = medium.plan;
  std::vector<Number> x(density, density + medium.grid.nodes.size());
  medium.grid.keep_unknowns(x.data());
  x.resize(size());
  if (medium.is_anisotropic) {
    const auto moments = medium.basis.moments_of(g, plan.layout, medium.basis.size());
    for (std::size_t point = 0; point < medium.grid.n_points(); ++point)
      for (std::size_t k = 1; k < medium.basis.size(); ++k)
        x[moment(point, k)] = moment_scales[point] * moments.at(point)[k];
  }
  const auto values = plan.lagged_values_of(g, lagged_scale * medium.epsilon);
  std::copy(values.begin(), values.end(), x.begin() + first_lagged);
  return x;
}

template std::vector<double> StageUnknowns::of_state(const double *, const double *) const;
template std::vector<Lanes> StageUnknowns::of_state(const Lanes *, const Lanes *) const;

std::vector<double> StageUnknowns::spread_from_cells(const std::vector<double> &of_cells) const
{
  const DomainGrid &grid = medium.grid;
  const SweepPlan &plan = medium.plan;
  std::vector<double> x(size());
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const double own = of_cells[point / grid.per_cell];
    x[grid.node_of_point[point]] = std::max(x[grid.node_of_point[point]], own);
    for (std::size_t k = 1; k < medium.basis.size() && medium.is_anisotropic; ++k)
      x[moment(point, k)] = own;
  }
  std::vector<double> values;
  for (const SweepPlan::Outflow &outflow : plan.lagged_faces.outflows)
    values.push_back(of_cells[outflow.point / grid.per_cell]);
  values = plan.lagged_faces.carry(std::move(values));
  std::copy(values.begin(), values.end(), x.begin() + first_lagged);
  for (std::size_t k = 0; k < albedo_points.size(); ++k)
    x[returned(k)] = of_cells[plan.wall_points[albedo_points[k]].point / grid.per_cell];
  return x;
}

} // namespace MicroMacro::internal
