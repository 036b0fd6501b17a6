#include "domain/stage/stage_coefficients.h"

#include <algorithm>

namespace MicroMacro::internal {

template <typename Number>
StagePassOf<Number> pass_over(const DomainMedium &medium, const SweepPlan &plan, Number *y,
                              Number *work)
{
  const DomainGrid &grid = medium.grid;
  StagePassOf<Number> pass{};
  pass.slowness = medium.slowness.empty() ? nullptr : medium.slowness.data();
  pass.per_cell = grid.per_cell;
  pass.n_packs = plan.n_packs();
  pass.node_of_point = grid.node_of_point.data();
  pass.weights = plan.weights.data();
  pass.y = y;
  pass.last = reinterpret_cast<Lanes *>(work);
  pass.between = plan.layout.size() / (is_batch<Number> ? 1 : n_lanes);
  return pass;
}

template StagePassOf<double> pass_over(const DomainMedium &, const SweepPlan &, double *, double *);
template StagePassOf<Lanes> pass_over(const DomainMedium &, const SweepPlan &, Lanes *, Lanes *);

StageCoefficients::StageCoefficients(const DomainMedium &medium, double rate)
    : medium(medium), is_steady(rate == 0)
{
  const DomainGrid &grid = medium.grid;
  const double epsilon = medium.epsilon;
  // A steady void would have an infinite diffusion coefficient. The correction treats it as a
  // medium with this optical thickness across the domain, which changes no converged result.
  constexpr double least_optical_thickness = 1e-3;
  const double longest =
      std::max({grid.extent[0].width(), grid.extent[1].width(), grid.extent[2].width()});
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    alpha.push_back(rate * medium.slowness_at(point) + medium.net_absorption(point));
    transport.push_back(std::max(epsilon * epsilon * alpha.back() -
                                     medium.scattering[point] * medium.eigenvalues(point)[1],
                                 least_optical_thickness * epsilon / longest));
  }
}

Span thickness_of_cells(const DomainGrid &grid, const std::vector<double> &sigma)
{
  Span thickness{HUGE_VAL, 0};
  for (std::size_t first = 0; first < grid.n_points(); first += grid.per_cell) {
    double square = 0;
    for (const std::uint32_t a : grid.element.corners)
      for (const std::uint32_t b : grid.element.corners) {
        const Position between = grid.points[first + a] - grid.points[first + b];
        square = std::max(square, dot(between, between));
      }
    const double own =
        *std::max_element(&sigma[first], &sigma[first] + grid.per_cell) * std::sqrt(square);
    thickness = {std::min(thickness.low, own), std::max(thickness.high, own)};
  }
  return {grid.team.minimum(thickness.low), grid.team.maximum(thickness.high)};
}

Span StageCoefficients::thickness_of_cells() const
{
  const Span thickness = internal::thickness_of_cells(medium.grid, transport);
  return {thickness.low / medium.epsilon, thickness.high / medium.epsilon};
}

std::vector<double> StageCoefficients::sweep_diagonal() const
{
  std::vector<double> diagonal(alpha.size());
  for (std::size_t point = 0; point < diagonal.size(); ++point)
    diagonal[point] = medium.grid.masses[point] * (medium.epsilon * medium.epsilon * alpha[point] +
                                                   medium.collision_rate(point));
  return diagonal;
}

} // namespace MicroMacro::internal
