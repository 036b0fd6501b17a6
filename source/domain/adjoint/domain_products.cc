#include "domain/adjoint/domain_products.h"

#include "algebra/krylov.h"
#include "domain/adjoint/ray_products.h"
#include "domain/stage/diffusion_correction.h"
#include "mesh/node_average.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// The continuous field that is nearest to the @p values at the points, with the weights σ m. The
/// collisions act on what g has beyond that field of its average.
std::vector<double> part_without_collisions(const DomainMedium &medium, std::vector<double> values)
{
  constexpr double tolerance = 1e-10;
  const DomainGrid &grid = medium.grid;
  const auto weights = scattering_weights(medium);
  const auto divisors = average_divisors(grid, weights);
  const auto average = [&](const auto &at_point, double *field) {
    std::fill_n(field, divisors.size(), 0.);
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      field[grid.node_of_point[point]] += weights[point] * at_point(point);
    grid.assemble(field);
    std::transform(field, field + divisors.size(), divisors.begin(), field, std::divides<>());
    grid.keep_unknowns(field);
  };
  std::vector<double> field(divisors.size());
  average([&](std::size_t point) { return values[point]; }, field.data());
  // Hanging nodes couple their masters, and the average is then only a first guess.
  if (const double size = norm_over(grid.team, field); grid.has_hanging_nodes && size > 0) {
    const PetscSettings no_settings;
    const auto apply = [&](const double *in, double *out) {
      std::vector<double> whole(in, in + field.size());
      grid.complete(whole.data());
      average([&](std::size_t point) { return whole[grid.node_of_point[point]]; }, out);
    };
    Gmres(grid.team, field.size(), no_settings).solve(apply, field.data(), tolerance);
  }
  grid.complete(field.data());
  return field;
}

/// Π(g(v) g†(−v)) at the points.
std::vector<double> reversed_products(const DomainMedium &medium, const double *g,
                                      const double *adjoint)
{
  const SweepPlan &plan = medium.plan;
  // The place of each direction, and of its opposite, from the first value of a point on.
  std::vector<std::array<std::size_t, 2>> places;
  for (std::size_t j = 0; j < medium.directions.size(); ++j)
    places.push_back({plan.layout.index(0, plan.lane_of_direction[j]),
                      plan.layout.index(0, plan.lane_of_direction[medium.directions.opposite(j)])});
  std::vector<double> products(medium.grid.n_points());
  for (std::size_t point = 0; point < products.size(); ++point) {
    const std::size_t first = plan.layout.first_of_pack(point, 0);
    for (std::size_t j = 0; j < places.size(); ++j)
      products[point] +=
          medium.directions.weights[j] * g[first + places[j][0]] * adjoint[first + places[j][1]];
  }
  return products;
}

std::vector<double> density_at_nodes(const DomainGrid &grid, const std::vector<double> &values)
{
  std::vector<double> field(grid.nodes.size());
  for (std::size_t point = 0; point < grid.n_points(); ++point)
    field[grid.node_of_point[point]] += grid.masses[point] * values[point];
  grid.halo.sum(field.data());
  std::transform(field.begin(), field.end(), grid.node_masses.begin(), field.begin(),
                 std::divides<>());
  return field;
}

} // namespace

NodeGradients gradients_in_domain(const Domain &domain, const SolutionPair &solutions)
{
  const DomainMedium &medium = domain.coefficients();
  const DomainGrid &grid = domain.grid;
  const AngularBasis &basis = medium.basis;
  const double epsilon = medium.epsilon;
  const std::size_t n_moments = medium.is_anisotropic ? basis.size() : 1;
  const double *g = solutions.forward.blocks[0];
  const double *adjoint_g = solutions.adjoint.blocks[0];
  const MomentField moments = basis.moments_of(g, medium.plan.layout, n_moments);
  const MomentField adjoint_moments = basis.moments_of(adjoint_g, medium.plan.layout, n_moments);
  const auto level = part_without_collisions(medium, moments.at_points(0));
  const auto adjoint_level = part_without_collisions(medium, adjoint_moments.at_points(0));
  const auto products = reversed_products(medium, g, adjoint_g);

  PointGradients gradients(grid.n_points());
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const std::size_t node = grid.node_of_point[point];
    const auto own = moments.at(point);
    const auto other = adjoint_moments.at(point);
    const auto &lambda = medium.eigenvalues(point);
    gradients.source[point] = solutions.adjoint.rho[node] + epsilon * other[0];
    gradients.absorption[point] =
        -solutions.forward.rho[node] * gradients.source[point] -
        epsilon * (own[0] * solutions.adjoint.rho[node] + epsilon * products[point]);
    gradients.scattering[point] = lambda.back() * (products[point] - level[node] * other[0] -
                                                   adjoint_level[node] * (own[0] - level[node]));
    for (std::size_t k = 1; k < n_moments; ++k)
      gradients.scattering[point] += (lambda[basis.degrees[k]] - lambda.back()) / basis.squares[k] *
                                     parity_of(basis.degrees[k]) * own[k] * other[k];
  }
  add_products_of_rays(domain, solutions, adjoint_moments, gradients);

  double population = 0;
  for (std::size_t point = 0; point < grid.n_points(); ++point)
    population -= grid.masses[point] * medium.slowness_at(point) * gradients.absorption[point];
  return {continuous_average(grid, gradients.source), density_at_nodes(grid, gradients.scattering),
          density_at_nodes(grid, gradients.absorption), density_at_nodes(grid, gradients.source),
          grid.team.sum(population)};
}

} // namespace MicroMacro::internal
