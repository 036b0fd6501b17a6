#include "domain/stage/ray_sweep.h"

#include "domain/stage/sweep_source.h"

#include <algorithm>

namespace MicroMacro::internal {

RaySweep::RaySweep(const StageCoefficients &coefficients, const RaySet &set, double tolerance,
                   unsigned n_threads)
    : medium(coefficients.medium), plan(set.plan), tolerance(tolerance),
      sweeper(medium.operators, plan, set.basis, medium.epsilon, coefficients.sweep_diagonal(),
              n_threads),
      sources(medium.grid.n_points(), medium.grid.per_cell, set.basis.size())
{
  if (medium.grid.team.any(!plan.lagged_faces.places.empty()))
    gmres.emplace(medium.grid.team, plan.lagged_faces.places.size(), no_settings);
}

std::vector<double> RaySweep::lagged_values_of(const double *g) const
{
  return plan.lagged_values_of(g, medium.epsilon);
}

std::vector<double> RaySweep::sweep(const LoadValues &loads, const DirectionalSource &directional,
                                    const double *lagged)
{
  const DomainGrid &grid = medium.grid;
  const bool has_source = loads.source != nullptr && !loads.source_has_lanes;
  for (std::size_t cell = 0, point = 0; cell < grid.n_cells(); ++cell)
    for (std::size_t a = 0; a < grid.per_cell; ++a, ++point)
      sources.of_cell(cell)[a] =
          has_source ? medium.epsilon * grid.masses[point] * loads.source[point] : 0;
  set_inflow_traces(plan, loads, std::vector<double>(plan.wall_points.size()), sweeper);
  const SweepPlan::FaceExchange &faces = plan.lagged_faces;
  for (std::size_t k = 0; k < faces.places.size(); ++k)
    sweeper.trace_value(faces.places[k]) = lagged[k];
  sweeper.sweep(sources, directional);
  return sweeper.carried_by(faces);
}

void RaySweep::solve(const LoadValues &loads, const DirectionalSource &directional,
                     std::vector<double> &lagged)
{
  const Communicator &team = medium.grid.team;
  if (gmres) {
    auto change = sweep(loads, {directional.h, nullptr}, lagged.data());
    const double size = norm_over(team, change);
    std::transform(change.begin(), change.end(), lagged.begin(), change.begin(), std::minus<>());
    if (const double error = norm_over(team, change);
        error > tolerance * size && std::isfinite(error)) {
      // Rounding allows no greater reduction.
      constexpr double greatest_reduction = 1e-14;
      for (double &value : change)
        value /= error;
      gmres->solve(
          [&](const double *in, double *out) {
            const auto swept = sweep({}, {}, in);
            std::transform(in, in + swept.size(), swept.begin(), out, std::minus<>());
          },
          change.data(), std::max(tolerance * size / error, greatest_reduction));
      for (double &value : change)
        value *= error;
    }
    std::transform(change.begin(), change.end(), lagged.begin(), lagged.begin(), std::plus<>());
  }
  sweep(loads, directional, lagged.data());
}

void RaySweep::feed(StageData &data)
{
  const DomainGrid &grid = medium.grid;
  const MomentField &moments = sweeper.moments();
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const double gain = medium.collision_rate(point) * moments.at(point)[0] / medium.epsilon;
    data.isotropic[point] += gain;
    data.average[point] += gain;
  }
  if (!medium.slowness.empty()) {
    data.ray_densities.resize(grid.n_points());
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      data.ray_densities[point] += medium.epsilon * moments.at(point)[0];
  }
  if (medium.is_anisotropic && !data.ray_moments)
    data.ray_moments = moments;
  else if (medium.is_anisotropic)
    std::transform(moments.values.begin(), moments.values.end(), data.ray_moments->values.begin(),
                   data.ray_moments->values.begin(), std::plus<>());

  if (std::none_of(grid.walls.begin(), grid.walls.end(),
                   [](const auto &wall) { return wall.condition.albedo > 0; }))
    return;
  std::vector<double> currents;
  sweeper.sum_wall_outflows(currents);
  data.returned.resize(currents.size());
  for (std::size_t k = 0; k < currents.size(); ++k) {
    const SweepPlan::WallPoint &at = medium.plan.wall_points[k];
    data.returned[k] += medium.condition(at).albedo * currents[k] / at.half_range;
  }
}

} // namespace MicroMacro::internal
