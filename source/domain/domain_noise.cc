#include "domain/domain_noise.h"

#include "base/limits.h"
#include "base/text.h"
#include "machine/resources.h"

namespace MicroMacro::internal {

NoisePointer with_fixed_modes(const NoisePointer &model, const DomainGrid &grid)
{
  // This share of the variance may go missing, and with it of the mean's growth.
  constexpr double tolerance = 1e-6;
  // A mode is held in up to five copies while the noise is set up.
  constexpr double bytes_per_value = 40;
  const auto most_modes = static_cast<std::size_t>(grid.team.minimum(std::min<double>(
      limits::covariance_modes, available_memory() / bytes_per_value / grid.nodes.size())));
  auto fixed = with_fixed_modes(model, grid.nodes, grid.node_numbers, tolerance, most_modes + 1);
  if (fixed != model && fixed->modes_in_space({grid.nodes[0]}, {}).size() > most_modes)
    throw InputError(model->parameter_at_fault(),
                     concat("the covariance needs more than ", most_modes,
                            " modes on this mesh; smooth it, or use the model fourier"));
  return fixed;
}

NoiseField noise_at_nodes(NoiseSettings settings, const NoisePointer &model, const DomainGrid &grid)
{
  settings.model = model;
  NoiseSites sites;
  sites.points = grid.nodes;
  sites.sides = sides_of(grid);
  sites.team = &grid.team;
  return {settings, sites};
}

void require_one_noise(const NoiseField &noise, const NoiseModel &model, const DomainGrid &grid)
{
  // One arbitrary combination of the modes is compared between the ranks.
  NoiseBuffers buffers = noise.make_buffers();
  for (std::size_t k = 0; k < buffers.normals.size(); ++k)
    buffers.normals[k][0] = std::cos(k) / std::sqrt(buffers.normals.size());
  noise.make_factor({1, 0, 0, false}, buffers);
  std::vector<double> of_owners;
  for (const Lanes &lanes : buffers.factor)
    of_owners.push_back(lanes[0]);
  grid.halo.fill(of_owners.data());

  const double rounding_of_square = 1e-20 * noise.largest_variance();
  bool differs = grid.team.maximum(noise.n_modes()) > noise.n_modes();
  for (std::size_t node = 0; node < of_owners.size(); ++node)
    differs =
        differs || std::pow(of_owners[node] - buffers.factor[node][0], 2) > rounding_of_square;
  if (differs)
    throw InputError(model.parameter_at_fault(),
                     "its modes at a point depend on the other points, and so on the partition; "
                     "set Ensemble/Ranks per path = 1");
}

std::vector<double> sides_of(const DomainGrid &grid)
{
  std::vector<double> lengths;
  for (std::size_t k = 0; k < grid.dimension; ++k)
    lengths.push_back(grid.extent[k].width());
  return lengths;
}

} // namespace MicroMacro::internal
