#include "domain/stage/sweep_source.h"

#include <algorithm>

namespace MicroMacro::internal {

template <typename Number>
SweepSource<Number>::SweepSource(const StageCoefficients &coefficients,
                                 const StageUnknowns &unknowns)
    : density(coefficients.medium.grid.nodes.size()),
      in_cells(coefficients.medium.grid.n_points(), coefficients.medium.grid.per_cell,
               coefficients.medium.basis.size()),
      coefficients(coefficients), unknowns(unknowns), medium(coefficients.medium), grid(medium.grid)
{
}

template <typename Number>
void SweepSource<Number>::prepare(const Number *x, const StageDataOf<Number> *data,
                                  SweeperOf<Number> &sweeper)
{
  std::copy_n(x, density.size(), density.begin());
  grid.complete(density.data());
  sweeper.workers.for_ranges(grid.n_cells(), [&](std::size_t first, std::size_t end) {
    sweeper.operators.store_negative_gradient(density.data(), first, end, in_cells);
    set_cell_sources(data, first, end);
    if (medium.is_anisotropic)
      add_anisotropic_scattering(x, data, first, end);
    if (data != nullptr && data->gains != nullptr)
      add_gains(data->gains, first, end);
  });
  set_wall_traces(x, data, sweeper);

  const auto &places = medium.plan.lagged_faces.places;
  sweeper.workers.for_ranges(places.size(), [&](std::size_t first, std::size_t end) {
    const double scale = 1 / unknowns.lagged_scale;
    for (std::size_t k = first; k < end; ++k)
      sweeper.trace_value(places[k]) = scale * x[unknowns.lagged(k)];
  });
}

template <typename Number>
void SweepSource<Number>::set_cell_sources(const StageDataOf<Number> *data, std::size_t first,
                                           std::size_t end)
{
  for (std::size_t cell = first, point = first * grid.per_cell; cell < end; ++cell) {
    Number *isotropic = in_cells.of_cell(cell);
    for (std::size_t a = 0; a < grid.per_cell; ++a, ++point)
      isotropic[a] = medium.epsilon * grid.masses[point] *
                     ((data != nullptr ? data->isotropic[point] : Number{}) -
                      coefficients.alpha[point] * density[grid.node_of_point[point]]);
  }
}

template <typename Number>
void SweepSource<Number>::add_anisotropic_scattering(const Number *x,
                                                     const StageDataOf<Number> *data,
                                                     std::size_t first, std::size_t end)
{
  const MomentField *rays = data != nullptr && data->ray_moments ? &*data->ray_moments : nullptr;
  const AngularBasis &basis = medium.basis;
  for (std::size_t point = first * grid.per_cell; point < end * grid.per_cell; ++point) {
    const auto &lambda = medium.eigenvalues(point);
    const double weight =
        grid.masses[point] * medium.scattering[point] / unknowns.moment_scales[point];
    const auto source = in_cells.at(point);
    for (std::size_t k = 1; k < basis.size(); ++k)
      source[k] = (k <= grid.dimension ? source[k] : Number{}) +
                  weight * (lambda[basis.degrees[k]] - lambda.back()) / basis.squares[k] *
                      (x[unknowns.moment(point, k)] +
                       (rays != nullptr ? unknowns.moment_scales[point] * rays->at(point)[k] : 0));
  }
}

template <typename Number>
void SweepSource<Number>::add_gains(const double *gains, std::size_t first, std::size_t end)
{
  for (std::size_t k = 0; k < (medium.is_anisotropic ? medium.basis.size() : 1); ++k)
    for (std::size_t cell = first; cell < end; ++cell) {
      Number *source = in_cells.of_cell(cell, k);
      const double *own = gains + k * grid.n_points() + cell * grid.per_cell;
      for (std::size_t a = 0; a < grid.per_cell; ++a)
        source[a] += medium.epsilon * own[a];
    }
}

template <typename Number>
void SweepSource<Number>::set_wall_traces(const Number *x, const StageDataOf<Number> *data,
                                          SweeperOf<Number> &sweeper)
{
  const SweepPlan &plan = medium.plan;
  std::vector<Number> isotropic(plan.wall_points.size());
  for (std::size_t k = 0; data != nullptr && k < data->returned.size(); ++k)
    isotropic[k] += data->returned[k];
  for (std::size_t k = 0; k < isotropic.size(); ++k) {
    const auto &wall = plan.wall_points[k];
    isotropic[k] += (medium.condition(wall).albedo - 1) * density[grid.node_of_point[wall.point]];
  }
  for (std::size_t k = 0; k < unknowns.albedo_points.size(); ++k) {
    const std::size_t wall_point = unknowns.albedo_points[k];
    isotropic[wall_point] +=
        medium.condition(plan.wall_points[wall_point]).albedo * x[unknowns.returned(k)];
  }
  set_inflow_traces(plan, data != nullptr ? data->loads : LoadValues(), std::move(isotropic),
                    sweeper);
}

template <typename Number>
void set_inflow_traces(const SweepPlan &plan, const LoadValues &loads,
                       std::vector<Number> isotropic, SweeperOf<Number> &sweeper)
{
  for (std::size_t k = 0;
       k < isotropic.size() && loads.inflow != nullptr && !loads.inflow_has_lanes; ++k)
    isotropic[k] += loads.inflow[k];
  plan.with_width([&](auto width) {
    for (const SweepPlan::WallTrace &inflow : plan.wall_inflows) {
      Number *trace = &sweeper.trace_value(inflow.place);
      std::fill_n(trace, width(), isotropic[inflow.wall_point]);
      for (std::size_t lane = 0; lane < width && loads.inflow_has_lanes; ++lane)
        trace[lane] +=
            loads.inflow[inflow.wall_point * plan.n_packs() * n_lanes + inflow.first_lane + lane];
    }
  });
}

template class SweepSource<double>;
template class SweepSource<Lanes>;
template void set_inflow_traces(const SweepPlan &, const LoadValues &, std::vector<double>,
                                Sweeper &);

} // namespace MicroMacro::internal
