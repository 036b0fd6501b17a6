#include "slab/observer.h"

#include <cmath>
#include <numeric>

namespace MicroMacro::internal {

std::vector<double> energy_weights_of(const SlabEquation<double> &equation)
{
  std::vector<double> weights = equation.grid.node_masses;
  const SlabGrid &grid = equation.grid;
  const double epsilon = equation.medium.epsilon;
  for (const double mass : equation.micro_is_on_nodes() ? grid.node_masses : grid.point_masses)
    for (std::size_t j = 0; j < equation.layout.n_velocities; ++j)
      weights.push_back(epsilon * epsilon * mass * equation.velocities.weights[j]);
  // A beam counts in the energy through ρ alone, since its own Π f² is infinite.
  weights.resize(equation.layout.size());
  return weights;
}

double energy_of(const std::vector<double> &weights, const std::vector<double> &state)
{
  double sum = 0;
  for (std::size_t k = 0; k < weights.size(); ++k)
    sum += weights[k] * state[k] * state[k];
  return sum;
}

NodeWeights outgoing_weights(const SlabEquation<double> &equation, std::size_t side)
{
  const SlabGrid &grid = equation.grid;
  const auto &medium = equation.medium;
  NodeWeights weights;
  double half_range = 0;
  for (std::size_t j = 0; j < equation.velocities.size(); ++j) {
    if (grid.periodic || medium.enters(side, j))
      continue;
    const double weight = std::abs(equation.velocities.flux_weights[j]);
    half_range += weight;
    for (std::size_t q = 0; q < grid.degree; ++q)
      weights.terms.emplace_back(equation.layout.micro(grid.point(medium.wall_cell(side), q), j),
                                 weight * medium.epsilon * grid.traces[side][q]);
  }
  if (!grid.periodic)
    weights.terms.emplace_back(medium.wall_node(side), half_range);
  // ρ holds the beams too, which leave with their own cosines.
  for (std::size_t r = 0; r < medium.rays.size(); ++r)
    if (const Ray<double> &ray = medium.rays[r]; !ray.feeds.empty())
      weights.terms.emplace_back(equation.layout.first_of_beams() + medium.beam_unknown_at(r, side),
                                 (ray.from_side != side ? ray.cosine : 0) - half_range);
  return weights;
}

SlabObserver::SlabObserver(const SlabEquation<double> &equation, const Space &space)
    : equation(equation), space(space), weights(energy_weights_of(equation))
{
}

std::vector<double> SlabObserver::observed_in(const BlockedState<double> &state) const
{
  std::vector<double> flat(equation.layout.size());
  for_each_entry(equation.layout, state, [&](std::size_t k, double entry) { flat[k] = entry; });
  return flat;
}

double SlabObserver::micro_at(const std::vector<double> &state, std::size_t point,
                              std::size_t j) const
{
  const StateLayout &layout = equation.layout;
  if (layout.n_velocities == 0)
    return 0;
  if (!equation.micro_is_on_nodes())
    return state[layout.micro(point, j)];
  return (state[layout.micro(point, j)] + state[layout.micro(equation.grid.node(point, 1), j)]) / 2;
}

/// The flux −κ ∂x ρ in a cell, for the scheme that has no g.
double SlabObserver::diffusive_flux(const std::vector<double> &state, std::size_t cell) const
{
  const SlabGrid &grid = equation.grid;
  return equation.medium.spectrum(cell).diffusivity / equation.medium.scattering[cell] *
         (state[cell] - state[grid.node(cell, 1)]) / grid.point_masses[cell];
}

std::vector<double> SlabObserver::without_beams(std::vector<double> state, Fields &fields) const
{
  const SlabGrid &grid = equation.grid;
  const auto &medium = equation.medium;
  for (std::size_t r = 0; r < medium.rays.size(); ++r) {
    const Ray<double> &ray = medium.rays[r];
    const double *u = &state[equation.layout.first_of_beams()];
    const double leaving = ray.cosine * u[medium.beam_unknown_at(r, 1 - ray.from_side)];
    if (ray.is_direct)
      (ray.from_side == 0 ? fields.right_direct : fields.left_direct) += leaving;
    if (ray.feeds.empty())
      continue;

    const double velocity = (ray.from_side == 0 ? 1 : -1) * ray.cosine / medium.epsilon;
    u += r * medium.per_ray();
    for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
      for (std::size_t i = 0; i <= grid.degree; ++i, ++u) {
        state[grid.node(cell, i)] -=
            grid.lumped_mass(cell, i) / grid.node_masses[grid.node(cell, i)] * *u;
        for (std::size_t q = 0; q < grid.degree; ++q)
          fields.flux[grid.point(cell, q)] += velocity * grid.values(q, i) * *u;
      }
  }
  return state;
}

Fields SlabObserver::fields(double time, const std::vector<double> &whole) const
{
  const SlabGrid &grid = equation.grid;
  const Velocities &velocities = equation.velocities;
  Fields fields;
  fields.time = time;
  fields.density = space.on_density_dofs({whole.data(), whole.data() + grid.nodes.size()});
  fields.flux.resize(grid.points.size());
  fields.distribution.assign(velocities.size(), fields.flux);
  const auto state = without_beams(whole, fields);
  for (std::size_t point = 0; point < grid.points.size(); ++point) {
    double rho = 0;
    for (std::size_t i = 0; i <= grid.degree; ++i)
      rho += grid.values(point % grid.degree, i) * state[grid.node(point / grid.degree, i)];
    for (std::size_t j = 0; j < velocities.size(); ++j) {
      const double g = micro_at(state, point, j);
      fields.flux[point] += velocities.flux_weights[j] * g;
      fields.distribution[j][point] = rho + equation.medium.epsilon * g;
    }
    if (equation.layout.n_velocities == 0)
      fields.flux[point] = diffusive_flux(state, point);
  }
  fields.mass =
      std::inner_product(grid.node_masses.begin(), grid.node_masses.end(), whole.begin(), 0.);
  fields.energy = energy_of(weights, whole);
  fields.left_outgoing = outgoing_weights(equation, 0).of(whole);
  fields.right_outgoing = outgoing_weights(equation, 1).of(whole);
  fill_in_detectors(space, equation.problem.detectors.probes.size(), whole, fields);
  return fields;
}

WallCurrents SlabObserver::wall_currents(const Fields &fields) const
{
  if (equation.grid.periodic)
    return {};
  WallCurrents currents = {{"left_outgoing", fields.left_outgoing},
                           {"right_outgoing", fields.right_outgoing}};
  if (!equation.medium.rays.empty())
    currents.insert(currents.end(),
                    {{"left_direct", fields.left_direct}, {"right_direct", fields.right_direct}});
  return currents;
}

std::vector<double> SlabObserver::current_scales(const Fields &fields) const
{
  // The currents alternate between the left and the right.
  std::vector<double> scales(wall_currents(fields).size());
  for (std::size_t k = 0; k < scales.size(); ++k)
    scales[k] = std::abs(k % 2 == 0 ? fields.density.front() : fields.density.back());
  return scales;
}

double SlabObserver::inner_current(const Fields &fields) const
{
  double largest = 0;
  for (const double flux : fields.flux)
    largest = std::max(largest, std::abs(flux));
  return equation.problem.model.epsilon * largest;
}

} // namespace MicroMacro::internal
