#include "domain/stage/diffusion_operator.h"

namespace MicroMacro::internal {
namespace {

std::vector<double> row_scales_of(const DomainMedium &medium)
{
  const DomainGrid &grid = medium.grid;
  std::vector<double> open_faces(grid.nodes.size());
  for (const auto &wall : medium.plan.wall_points)
    if (medium.is_open(wall) && (medium.epsilon > 0 || medium.condition(wall).albedo < 1))
      ++open_faces[grid.node_of_point[wall.point]];
  grid.halo.sum(open_faces.data());
  std::vector<double> scales(open_faces.size());
  for (std::size_t node = 0; node < scales.size(); ++node)
    scales[node] = open_faces[node] > 0 ? medium.epsilon : 1;
  return scales;
}

} // namespace

DiffusionOperator::DiffusionOperator(const StageCoefficients &coefficients)
    : coefficients(coefficients), grid(coefficients.medium.grid),
      row_scales(row_scales_of(coefficients.medium)), conductances(grid.n_points()),
      removal(grid.nodes.size())
{
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    conductances[point] = 1 / (coefficients.transport[point] * grid.masses[point]);
    removal[grid.node_of_point[point]] += coefficients.alpha[point] * grid.masses[point];
  }
  const DomainMedium &medium = coefficients.medium;
  const auto &walls = medium.plan.wall_points;
  for (std::size_t k = 0; k < walls.size(); ++k) {
    const double albedo = medium.condition(walls[k]).albedo;
    if (medium.is_open(walls[k]))
      medium.plan.for_each_tested_point(k, [&](std::size_t point, double share) {
        wall_entries.push_back(
            {point, walls[k].point, share * 2 * walls[k].half_range * (1 - albedo) / (1 + albedo)});
      });
  }
}

double DiffusionOperator::epsilon_at_walls() const
{
  const auto &transport = coefficients.transport;
  const double depth = grid.extent[0].width() *
                       grid.team.minimum(*std::min_element(transport.begin(), transport.end()));
  return std::max(coefficients.medium.epsilon, least_epsilon_at_walls * depth);
}

void DiffusionOperator::multiply(std::vector<double> u, double wall_factor,
                                 std::vector<double> &result) const
{
  grid.complete(u.data());
  for (std::size_t node = 0; node < u.size(); ++node)
    result[node] = removal[node] * u[node];
  coefficients.medium.operators.add_diffusion(conductances.data(), of_axis(), u.data(),
                                              result.data());
  for (const auto &[row, column, value] : wall_entries)
    result[grid.node_of_point[row]] += wall_factor * value * u[grid.node_of_point[column]];
  grid.assemble(result.data());
}

} // namespace MicroMacro::internal
