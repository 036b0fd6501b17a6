// What a slab adds to the files of a run.

#include "slab/slab.h"

#include "slab/elements.h"

#include <deal.II/lac/vector.h>
#include <deal.II/numerics/data_out.h>

namespace MicroMacro::internal {

std::vector<Position> Slab::nodes() const
{
  std::vector<Position> positions;
  for (const double x : assembly.grid().nodes)
    positions.push_back({x});
  return positions;
}

EquationSummary Slab::summary() const
{
  const Span kappa = equation.medium.diffusivities();
  return {kappa.low, kappa.high, equation.medium.extreme_spectrum().gap, assembly.grid().n_cells(),
          equation.velocities.size()};
}

std::vector<double> Slab::fingerprint() const
{
  const SlabMedium<double> &medium = equation.medium;
  const double end = timed_data().features().span.high;
  std::vector<double> sums = {medium.epsilon, medium.albedos[0], medium.albedos[1],
                              static_cast<double>(medium.ends[0]),
                              static_cast<double>(medium.ends[1])};
  for (const auto &values :
       {assembly.grid().sites(), equation.velocities.v, medium.scattering, medium.absorption,
        medium.drift, noise().variance(), equation.sampler().initial_condition(true),
        equation.sampler().loads(M_1_PI * end), equation.sampler().loads(M_LN2 * end)})
    sums.push_back(weighted_sum(values));
  std::vector<double> kernels;
  for (const auto &kernel : medium.kernels)
    kernels.push_back(weighted_sum(kernel.matrix.entries));
  for (const auto &ray : medium.rays)
    kernels.push_back(ray.cosine);
  sums.push_back(weighted_sum(kernels));
  return sums;
}

std::vector<Dataset> Slab::datasets(const std::vector<const Fields *> &means) const
{
  const SlabGrid &grid = assembly.grid();
  const std::pair time("t", means.size());
  const std::pair point("x_f", grid.points.size());
  const std::pair velocity("v", equation.velocities.size());
  Dataset flux{"flux", "the mean of the flux, Pi(v f)/epsilon", {time, point}, {}};
  Dataset f{"f", "the mean of the distribution, without beams", {time, point, velocity}, {}};
  for (const Fields *mean : means) {
    flux.values.insert(flux.values.end(), mean->flux.begin(), mean->flux.end());
    for (std::size_t q = 0; q < grid.points.size(); ++q)
      for (const auto &at_velocity : mean->distribution)
        f.values.push_back(at_velocity[q]);
  }
  return {
      {"x", "the nodes of the density", {{"x", grid.nodes.size()}}, grid.nodes},
      {"x_f", "the Gauss points of f and of the flux", {point}, grid.points},
      {"vertices", "the ends of the cells", {{"vertices", grid.vertices.size()}}, grid.vertices},
      {"v", "the velocities", {velocity}, equation.velocities.v},
      {"weights", "of the velocities", {velocity}, equation.velocities.weights},
      std::move(flux),
      std::move(f)};
}

std::string Slab::vtu(const Fields &mean, const std::vector<double> &deviation) const
{
  const dealii::Vector<double> density(mean.density.begin(), mean.density.end());
  const dealii::Vector<double> spread(deviation.begin(), deviation.end());
  const dealii::Vector<double> flux(mean.flux.begin(), mean.flux.end());
  dealii::DataOut<1> data;
  data.add_data_vector(assembly.elements().density_dofs, density, "mean");
  data.add_data_vector(assembly.elements().density_dofs, spread, "standard_deviation");
  data.add_data_vector(assembly.elements().micro_dofs, flux, "mean_flux");
  data.build_patches(static_cast<unsigned>(assembly.grid().degree));

  dealii::DataOutBase::VtkFlags flags;
  flags.time = std::isinf(mean.time) ? 0 : mean.time;
  flags.print_date_and_time = false;
  data.set_flags(flags);
  std::ostringstream out;
  data.write_vtu(out);
  return out.str();
}

} // namespace MicroMacro::internal
