#include "domain/periodicity.h"

#include "base/text.h"
#include "domain/data/point_sampler.h"
#include "domain/domain_noise.h"
#include "noise/fourier/fourier_noise.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// A smaller jump, relative to the largest value or variance, is not worth a warning.
constexpr double least_periodic_jump = 1e-4;

bool is_periodic_image(const DomainGrid &grid, std::size_t point)
{
  return grid.dof_of_point[point] >= grid.nodes.size();
}

/// Data that jump inside the domain may jump at its sides too, so those do not count.
bool initial_data_jump(const Domain &domain)
{
  const DomainGrid &grid = domain.grid;
  const Coefficient &f = domain.problem().model.initial_condition;
  double largest = 0;
  double jump = 0;
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const auto value_at = [&](const Position &x) {
      return f.at({x, domain.directions.v[0], 0, grid.materials[point / grid.per_cell]});
    };
    const double value = value_at(inside_position(grid, point));
    largest = std::max(largest, std::abs(value));
    if (is_periodic_image(grid, point))
      jump = std::max(jump, std::abs(value - value_at(grid.nodes[grid.node_of_point[point]])));
  }
  largest = grid.team.maximum(largest);
  return grid.team.maximum(jump) > least_periodic_jump * largest &&
         (Formula::of(f).range(box_of(grid, {}, *grid.all_materials.begin())).stepwise &
          position_axes) == 0;
}

/// Whether the noise jumps on this rank. Evaluating all modes is slow, so a part of a side stands
/// for all.
bool noise_jumps(const Domain &domain)
{
  constexpr std::size_t most_pairs = 1000;
  const DomainGrid &grid = domain.grid;
  std::vector<Position> pairs;
  for (std::size_t point = 0; point < grid.n_points() && pairs.size() < 2 * most_pairs; ++point)
    if (is_periodic_image(grid, point))
      pairs.insert(pairs.end(), {grid.points[point], grid.nodes[grid.node_of_point[point]]});
  if (pairs.empty() || domain.noise().is_zero())
    return false;
  std::vector<double> variances(pairs.size() / 2);
  for (const auto &mode : domain.noise_model->modes_in_space(pairs, sides_of(grid)))
    for (std::size_t k = 0; k < variances.size(); ++k)
      variances[k] +=
          std::pow(domain.problem().noise.amplitude * (mode[2 * k] - mode[2 * k + 1]), 2);
  return *std::max_element(variances.begin(), variances.end()) >
         least_periodic_jump * domain.noise().largest_variance();
}

} // namespace

std::optional<std::string> periodicity_warning(const Domain &domain)
{
  std::vector<std::string> keys;
  if (initial_data_jump(domain))
    keys.emplace_back("Model/Initial condition");
  if (domain.team().any(noise_jumps(domain)))
    keys.push_back(dynamic_cast<const FourierNoise *>(domain.noise_model.get()) != nullptr
                       ? "Noise/Fourier/Base wavenumber"
                       : domain.noise_model->parameter_at_fault());
  if (keys.empty())
    return std::nullopt;
  return join(keys, ", ") +
         ": not periodic on this periodic mesh, so there is a jump where its sides meet; "
         "make the values there equal, or use walls";
}

} // namespace MicroMacro::internal
