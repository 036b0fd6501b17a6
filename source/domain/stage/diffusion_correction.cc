#include "domain/stage/diffusion_correction.h"

#include "mesh/node_average.h"

#include <algorithm>

namespace MicroMacro::internal {

std::vector<double> scattering_weights(const DomainMedium &medium)
{
  constexpr double of_void = 1e-100;
  const DomainGrid &grid = medium.grid;
  std::vector<double> weights(grid.n_points());
  for (std::size_t point = 0; point < grid.n_points(); ++point)
    weights[point] = medium.collision_rate(point);
  const double greatest = grid.team.maximum(*std::max_element(weights.begin(), weights.end()));
  for (std::size_t point = 0; point < grid.n_points(); ++point)
    weights[point] = grid.masses[point] *
                     (weights[point] > of_void * greatest ? weights[point] / greatest : of_void);
  return weights;
}

template <typename Number>
DiffusionCorrection<Number>::DiffusionCorrection(const DiffusionOperator &diffusion,
                                                 const StageUnknowns &unknowns,
                                                 SweepSource<Number> &source,
                                                 SweeperOf<Number> &sweeper)
    : coefficients(diffusion.coefficients), unknowns(unknowns), source(source), sweeper(sweeper),
      medium(coefficients.medium), grid(medium.grid), row_scales(diffusion.row_scales),
      average_weights(scattering_weights(medium)),
      average_scales(average_divisors(grid, average_weights)), micro_average(grid.nodes.size())
{
  for (double &scale : average_scales)
    scale = 1 / scale;
  std::vector<bool> has_lagged_values(grid.n_cells());
  for (const std::size_t k : unknowns.albedo_points)
    has_lagged_values[medium.plan.wall_points[k].point / grid.per_cell] = true;
  for (const SweepPlan::Outflow &outflow : medium.plan.lagged_faces.outflows)
    has_lagged_values[outflow.point / grid.per_cell] = true;
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    if (has_lagged_values[cell])
      cells_with_lagged_values.push_back(cell);
  for (const auto &wall : medium.plan.wall_points)
    if (!medium.is_open(wall))
      is_on_mirror[wall.point] = true;
}

template <typename Number>
void DiffusionCorrection<Number>::store_balance(const StageDataOf<Number> *data, Number *change)
{
  const std::size_t n_nodes = grid.nodes.size();
  std::fill_n(change, n_nodes, Number{});
  add_removal(data, change);

  sweeper.operators.add_divergence(sweeper.moments(), change);
  grid.hanging.condense(change);
  for (std::size_t node = 0; node < n_nodes; ++node)
    change[node] *= row_scales[node];
  add_wall_losses(data, change);
  grid.assemble(change);
  grid.assemble(micro_average.data());
  for (std::size_t node = 0; node < n_nodes; ++node)
    micro_average[node] *= average_scales[node];
  grid.complete(micro_average.data());
}

template <typename Number>
void DiffusionCorrection<Number>::correct(const Number *x, Number *change)
{
  // The first entries of the change hold the correction δ, until they get their own values.
  const std::size_t n_nodes = grid.nodes.size();
  std::transform(change, change + n_nodes, change, std::negate<>());
  grid.complete(change);

  store_gradient(change);
  update_moments(x, change);
  update_lagged_faces(x, change);
  update_albedo_walls(x, change);
  for (std::size_t node = 0; node < n_nodes; ++node)
    change[node] += medium.epsilon * micro_average[node];
  grid.keep_unknowns(change);
}

/// Adds ∫ (α Πf − Πq) r to the balance, and computes the sums for P Πg in the same pass.
template <typename Number>
void DiffusionCorrection<Number>::add_removal(const StageDataOf<Number> *data, Number *residual)
{
  std::fill(micro_average.begin(), micro_average.end(), Number{});
  for (std::size_t cell = 0, point = 0; cell < grid.n_cells(); ++cell) {
    const Number *averages = sweeper.moments().of_cell(cell);
    for (std::size_t a = 0; a < grid.per_cell; ++a, ++point) {
      const std::size_t node = grid.node_of_point[point];
      const Number average = averages[a];
      micro_average[node] += average_weights[point] * average;
      residual[node] +=
          grid.masses[point] *
          (coefficients.alpha[point] * (source.density[node] + medium.epsilon * average) -
           (data != nullptr ? data->average[point] : Number{}));
    }
  }
  if (data != nullptr && data->gains != nullptr)
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      residual[grid.node_of_point[point]] += -data->gains[point];
}

/// Adds to the balance the outgoing less the incoming current on open walls.
template <typename Number>
void DiffusionCorrection<Number>::add_wall_losses(const StageDataOf<Number> *data, Number *residual)
{
  sweeper.sum_wall_outflows(wall_outflows);
  for (std::size_t k = 0; k < wall_outflows.size(); ++k)
    if (const auto &wall = medium.plan.wall_points[k]; medium.is_open(wall)) {
      const Number loss =
          (1 - medium.condition(wall).albedo) *
              (wall.half_range * source.density[grid.node_of_point[wall.point]] +
               wall_outflows[k]) -
          (data != nullptr ? entering_current(medium.plan, data->loads, k) : 0) -
          (data != nullptr && !data->returned.empty() ? wall.half_range * data->returned[k] : 0);
      medium.plan.for_each_tested_point(k, [&](std::size_t point, double share) {
        residual[grid.node_of_point[point]] += share * loss;
      });
    }
}

/// Stores −m ∇δ in the place of the sweep's source, in those cells whose unknowns need it.
template <typename Number>
void DiffusionCorrection<Number>::store_gradient(const Number *correction)
{
  const auto store = [&](std::size_t first, std::size_t end) {
    sweeper.operators.store_negative_gradient(correction, first, end, source.in_cells);
  };
  if (medium.is_anisotropic)
    return sweeper.workers.for_ranges(grid.n_cells(), store);
  const auto &cells = cells_with_lagged_values;
  sweeper.workers.for_ranges(cells.size(), [&](std::size_t first, std::size_t end) {
    for (std::size_t k = first; k < end; ++k)
      store(cells[k], cells[k] + 1);
  });
}

/// Fick's law gives εg the part −ε v·∇δ/σ_transport. And ε P Πg moves from εg into ρ.
///
/// A smooth δ has no gradient across a mirror, and Fick's law overstates the current of a rough one
/// in thin cells. So on a mirror it fades out where the nodes are this many mean free paths apart.
template <typename Number>
auto DiffusionCorrection<Number>::shift_at(std::size_t point) const -> TraceShift
{
  TraceShift shift{{}, -medium.epsilon * micro_average[grid.node_of_point[point]]};
  constexpr double fading_depth = 0.3;
  double transport = coefficients.transport[point];
  if (is_on_mirror[point])
    transport += fading_depth * medium.epsilon / std::pow(grid.masses[point], 1. / grid.dimension);
  const double scale = medium.epsilon / (grid.masses[point] * transport);
  const auto gradient = source.in_cells.at(point);
  for (std::size_t axis = 0; axis < grid.dimension; ++axis)
    shift.drift[axis] = scale * gradient[axis + 1];
  return shift;
}

template <typename Number>
void DiffusionCorrection<Number>::update_moments(const Number *x, Number *change) const
{
  for (std::size_t point = 0; point < unknowns.moment_scales.size(); ++point) {
    const auto gradient = source.in_cells.at(point);
    const auto swept = sweeper.moments().at(point);
    for (std::size_t k = 1; k < medium.basis.size(); ++k) {
      const Number current = k <= grid.dimension
                                 ? medium.basis.squares[k] * gradient[k] /
                                       (grid.masses[point] * coefficients.transport[point])
                                 : Number{};
      const std::size_t index = unknowns.moment(point, k);
      change[index] = unknowns.moment_scales[point] * (swept[k] + current) - x[index];
    }
  }
}

template <typename Number>
void DiffusionCorrection<Number>::update_lagged_faces(const Number *x, Number *change) const
{
  const SweepPlan::FaceExchange &faces = medium.plan.lagged_faces;
  std::vector<Number> values(faces.outflows.size());
  sweeper.workers.for_ranges(values.size(), [&](std::size_t first, std::size_t end) {
    for (std::size_t k = first; k < end;) {
      const std::size_t point = faces.outflows[k].point;
      const TraceShift shift = shift_at(point);
      for (; k < end && faces.outflows[k].point == point; ++k) {
        const SweepPlan::Outflow &outflow = faces.outflows[k];
        values[k] = sweeper.trace_value(outflow.place) +
                    (shift.drift_along(medium.plan.velocity(outflow.lane)) + shift.level);
      }
    }
  });
  values = faces.carry(std::move(values));
  for (std::size_t k = 0; k < values.size(); ++k)
    change[unknowns.lagged(k)] = unknowns.lagged_scale * values[k] - x[unknowns.lagged(k)];
}

template <typename Number>
void DiffusionCorrection<Number>::update_albedo_walls(const Number *x, Number *change) const
{
  for (std::size_t k = 0; k < unknowns.albedo_points.size(); ++k) {
    const std::size_t wall_point = unknowns.albedo_points[k];
    const auto &wall = medium.plan.wall_points[wall_point];
    const TraceShift shift = shift_at(wall.point);
    // Π((v·n)⁺ v) is n/6.
    const Number drift = shift.drift_along(wall.normal) / 6;
    change[unknowns.returned(k)] = (wall_outflows[wall_point] + drift) / wall.half_range +
                                   shift.level - x[unknowns.returned(k)];
  }
}

template class DiffusionCorrection<double>;
template class DiffusionCorrection<Lanes>;

} // namespace MicroMacro::internal
