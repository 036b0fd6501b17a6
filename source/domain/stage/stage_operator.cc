#include "domain/stage/stage_operator.h"

#include <algorithm>

namespace MicroMacro::internal {

void StageOperator::on_threads(std::size_t count,
                               const std::function<void(std::size_t, std::size_t)> &work) const
{
  if (workers.size() == 1 || count < 256)
    return work(0, count);
  const std::size_t n_parts = 8 * workers.size();
  workers.run(n_parts, [&](std::size_t part, unsigned /*thread*/) {
    work(part * count / n_parts, (part + 1) * count / n_parts);
  });
}

/// Puts −m ∇ of a @p field of the nodes in the sources of the components of v.
void StageOperator::descend(const double *field, std::size_t first, std::size_t end)
{
  GridArrays part = medium.arrays();
  part.n_cells = end - first;
  part.shape_of_cell += first;
  part.node_of_point += first * grid.per_cell;
  kernels.negative_gradient(part, field, &sources[(first * medium.n_basis + 1) * grid.per_cell],
                            medium.n_basis * grid.per_cell);
}

void StageOperator::gather_sources(const double *x, const StageData *data, std::size_t first,
                                   std::size_t end)
{
  const std::size_t size = grid.per_cell;
  const std::size_t per_cell = medium.n_basis * size;
  descend(rho.data(), first, end);
  for (std::size_t cell = first, point = first * size; cell < end; ++cell)
    for (std::size_t a = 0; a < size; ++a, ++point)
      sources[cell * per_cell + a] = medium.epsilon * grid.masses[point] *
                                     ((data != nullptr ? data->isotropic[point] : 0) -
                                      alpha[point] * rho[grid.node_of_point[point]]);

  for (std::size_t point = first * size; point < end * size && medium.is_anisotropic; ++point) {
    const auto &lambda = medium.eigenvalues(point);
    const double weight = grid.masses[point] * medium.scattering[point] / moment_scales[point];
    double *source = &sources[at(point, 0)];
    for (std::size_t k = 1; k < medium.n_basis; ++k)
      source[k * size] = (k <= grid.dimension ? source[k * size] : 0) +
                         weight * (lambda[medium.degrees[k]] - lambda.back()) / medium.squares[k] *
                             x[unknown_at(point, k)];
  }
}

void StageOperator::enter_traces(const double *x, const StageData *data)
{
  const LoadValues loads = data != nullptr ? data->loads : LoadValues();
  // f_in − ρ, but for an inflow that depends on the direction.
  std::vector<double> &levels = leaving;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const auto &wall = plan.wall_points[k];
    levels[k] = (medium.condition(wall).albedo - 1) * rho[grid.node_of_point[wall.point]] +
                (loads.inflow != nullptr && !loads.inflow_has_lanes ? loads.inflow[k] : 0);
  }
  for (std::size_t k = 0; k < returning.size(); ++k)
    levels[returning[k]] +=
        medium.condition(plan.wall_points[returning[k]]).albedo * x[first_returned + k];
  for (const auto &entry : plan.wall_inflows) {
    std::fill_n(traces[entry.place].values, n_lanes, levels[entry.wall_point]);
    for (std::size_t lane = 0; lane < n_lanes && loads.inflow_has_lanes; ++lane)
      traces[entry.place][lane] +=
          loads.inflow[(entry.wall_point * plan.n_packs() + entry.pack) * n_lanes + lane];
  }
  on_threads(plan.lagged_faces.places.size(),
             [&, scale = 1 / link_scale](std::size_t first, std::size_t end) {
               for (std::size_t k = first; k < end; ++k)
                 trace_at(plan.lagged_faces.places[k]) = scale * x[first_link + k];
             });
}

/// The shares do not depend on the threads, and neither does the order of the sums.
void StageOperator::sweep_half(std::size_t half, const StageData *data, bool stores)
{
  const auto &angle_sets = plan.halves[half];
  workers.run(moments.size(), [&](std::size_t share, unsigned /*thread*/) {
    if (half == 0)
      std::fill(moments[share].begin(), moments[share].end(), 0.);
    for (std::size_t k = share; k < angle_sets.size(); k += moments.size()) {
      const SweepPlan::AngleSet &angle_set = plan.angle_sets[angle_sets[k]];
      kernels.sweep({medium.arrays(), angle_set.visits.data(), angle_set.n_packs,
                     angle_set.first_pack, plan.n_packs(), medium.n_basis,
                     &medium.basis[angle_set.first_pack * medium.n_basis],
                     &medium.weighted_basis[angle_set.first_pack * medium.n_basis], medium.epsilon,
                     diagonal.data(), class_of_cell.data(), inverses.data(), sources.data(),
                     moments[share].data(), data != nullptr ? data->h : nullptr, stores,
                     traces.data() + angle_set.first_trace, scratch[share].data()});
    }
  });
}

void StageOperator::sweep(const double *x, const StageData *data, bool stores)
{
  std::copy_n(x, rho.size(), rho.begin());
  grid.halo.fill(rho.data());
  on_threads(grid.n_cells(),
             [&](std::size_t first, std::size_t end) { gather_sources(x, data, first, end); });
  enter_traces(x, data);
  sweep_half(0, data, stores);
  if (grid.team.size() > 1) {
    std::vector<double> values;
    values.reserve(plan.handed_over.outflows.size());
    for (const auto &outflow : plan.handed_over.outflows)
      values.push_back(trace_at(outflow.place));
    values = plan.handed_over.routes.reply(std::move(values));
    for (std::size_t k = 0; k < values.size(); ++k)
      trace_at(plan.handed_over.places[k]) = values[k];
    sweep_half(1, data, stores);
  }
  if (moments.size() > 1)
    on_threads(grid.n_cells(), [&, per_cell = medium.n_basis * grid.per_cell](std::size_t first,
                                                                              std::size_t end) {
      for (std::size_t k = first * per_cell; k < end * per_cell; ++k)
        moments[0][k] = (moments[0][k] + moments[1][k]) + (moments[2][k] + moments[3][k]);
    });
}

/// R, in a form that has no cancellation, and PΠg.
void StageOperator::balance(const double *x, const StageData *data, double *residual)
{
  const std::size_t size = grid.per_cell;
  std::vector<double> &swept = moments[0];
  std::fill_n(residual, grid.nodes.size(), 0.);
  std::fill(micro_average.begin(), micro_average.end(), 0.);
  for (std::size_t cell = 0, point = 0; cell < grid.n_cells(); ++cell)
    for (std::size_t a = 0; a < size; ++a, ++point) {
      const std::size_t node = grid.node_of_point[point];
      const double average = swept[cell * medium.n_basis * size + a];
      micro_average[node] += shares[point] * average;
      residual[node] +=
          grid.masses[point] * (alpha[point] * (rho[node] + medium.epsilon * average) -
                                (data != nullptr ? data->average[point] : 0));
    }
  // What the change of the current in this sweep would add in all later ones.
  for (std::size_t point = 0; point < moment_scales.size(); ++point) {
    const auto &lambda = medium.eigenvalues(point);
    const double gain = medium.scattering[point] * (lambda[1] - lambda.back()) / transport[point];
    for (std::size_t k = 1; k <= grid.dimension; ++k)
      swept[at(point, k)] +=
          gain * (swept[at(point, k)] - x[unknown_at(point, k)] / moment_scales[point]);
  }
  kernels.add_divergence(medium.arrays(), swept.data() + size, medium.n_basis * size, residual);
  for (std::size_t node = 0; node < grid.nodes.size(); ++node)
    residual[node] *= row_scales[node];
  balance_walls(data, residual);
  grid.halo.add_to_owners(residual);
  grid.halo.sum(micro_average.data());
}

void StageOperator::balance_walls(const StageData *data, double *residual)
{
  std::fill(leaving.begin(), leaving.end(), 0.);
  for (std::size_t k = 0; k < plan.wall_outflows.size(); ++k) {
    const Lanes &trace = traces[plan.wall_outflows[k].place];
    double pairs[2] = {};
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      pairs[lane % 2] += exit_weights[k][lane] * trace[lane];
    leaving[plan.wall_outflows[k].wall_point] += pairs[0] + pairs[1];
  }
  for (std::size_t k = 0; k < leaving.size(); ++k)
    if (const auto &wall = plan.wall_points[k]; medium.is_open(wall)) {
      const std::size_t node = grid.node_of_point[wall.point];
      residual[node] +=
          (1 - medium.condition(wall).albedo) * (wall.half_range * rho[node] + leaving[k]) -
          (data != nullptr ? entering_current(plan, data->loads, k) : 0);
    }
}

/// The unknowns beside ρ take their values from the sweep, and from the diffusive @p correction of
/// ρ.
void StageOperator::update_lagged(const double *x, const double *correction, double *change)
{
  const std::size_t size = grid.per_cell;
  if (this->size() == grid.nodes.size() && grid.team.size() == 1)
    return;
  // The sources have served. In their place comes −m ∇δ.
  if (medium.is_anisotropic)
    on_threads(grid.n_cells(),
               [&](std::size_t first, std::size_t end) { descend(correction, first, end); });
  else
    on_threads(lagging_cells.size(), [&](std::size_t first, std::size_t end) {
      for (std::size_t k = first; k < end; ++k)
        descend(correction, lagging_cells[k], lagging_cells[k] + 1);
    });
  // The drift along each axis, and what else a trace of g gains.
  const auto shifts_at = [&](std::size_t point) {
    std::array<double, 4> shifts = {0, 0, 0,
                                    -medium.epsilon * micro_average[grid.node_of_point[point]]};
    const double scale = medium.epsilon / (grid.masses[point] * transport[point]);
    for (std::size_t k = 0, first = at(point, 1); k < grid.dimension; ++k)
      shifts[k] = scale * sources[first + k * size];
    return shifts;
  };

  for (std::size_t point = 0; point < moment_scales.size(); ++point)
    for (std::size_t k = 1, first = at(point, 0); k < medium.n_basis; ++k) {
      const double flux = k <= grid.dimension ? medium.squares[k] * sources[first + k * size] /
                                                    (grid.masses[point] * transport[point])
                                              : 0;
      change[unknown_at(point, k)] =
          moment_scales[point] * (moments[0][first + k * size] + flux) - x[unknown_at(point, k)];
    }
  std::vector<double> values(plan.lagged_faces.outflows.size());
  on_threads(values.size(), [&](std::size_t first, std::size_t end) {
    for (std::size_t k = first; k < end;) {
      const std::size_t point = plan.lagged_faces.outflows[k].point;
      const auto shifts = shifts_at(point);
      for (; k < end && plan.lagged_faces.outflows[k].point == point; ++k) {
        const SweepPlan::Outflow &link = plan.lagged_faces.outflows[k];
        const auto &v = plan.velocities[link.lane / n_lanes];
        const std::size_t lane = link.lane % n_lanes;
        values[k] = trace_at(link.place) + (shifts[0] * v[0][lane] + shifts[1] * v[1][lane] +
                                            shifts[2] * v[2][lane] + shifts[3]);
      }
    }
  });
  values = plan.lagged_faces.routes.reply(std::move(values));
  for (std::size_t k = 0; k < values.size(); ++k)
    change[first_link + k] = link_scale * values[k] - x[first_link + k];
  for (std::size_t k = 0; k < returning.size(); ++k) {
    const auto &wall = plan.wall_points[returning[k]];
    const auto shifts = shifts_at(wall.point);
    const double drift =
        std::inner_product(wall.normal.begin(), wall.normal.end(), shifts.begin(), 0.) / 6;
    change[first_returned + k] =
        (leaving[returning[k]] + drift) / wall.half_range + shifts[3] - x[first_returned + k];
  }
}

void StageOperator::update(const double *x, const StageData *data, const Preconditioner &diffusion,
                           double *change)
{
  sweep(x, data, false);
  balance(x, data, change);
  diffusion.apply(change);
  for (std::size_t node = 0; node < grid.nodes.size(); ++node)
    change[node] = -change[node];
  grid.halo.fill(change);
  update_lagged(x, change, change);
  for (std::size_t node = 0; node < grid.nodes.size(); ++node)
    change[node] = node < grid.halo.n_own ? change[node] + medium.epsilon * micro_average[node] : 0;
}

std::vector<double> StageOperator::average_at_nodes() const
{
  std::vector<double> averages(grid.nodes.size());
  for (std::size_t cell = 0, point = 0; cell < grid.n_cells(); ++cell)
    for (std::size_t a = 0; a < grid.per_cell; ++a, ++point)
      averages[grid.node_of_point[point]] +=
          grid.masses[point] * moments[0][cell * medium.n_basis * grid.per_cell + a];
  grid.halo.sum(averages.data());
  for (std::size_t node = 0; node < averages.size(); ++node)
    averages[node] /= grid.node_masses[node];
  return averages;
}

} // namespace MicroMacro::internal
