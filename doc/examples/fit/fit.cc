// Recovers the scattering of two layers from the mean density, by Gauss-Newton.

#include <micromacro/driver/solver.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/tensor.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <iomanip>
#include <iostream>

namespace {

/// σ on the left half, and on the right half.
using Layers = dealii::Tensor<1, 2>;

MicroMacro::Settings experiment(const Layers &sigma)
{
  MicroMacro::Settings settings;
  settings.model.epsilon = 0.2;
  settings.model.scattering = {[sigma](double x, double, double) { return sigma[x < 0.5 ? 0 : 1]; },
                               MicroMacro::Coefficient::on_x};
  settings.model.initial_condition = 0.;
  settings.boundary = {{MicroMacro::BoundaryKind::inflow, 1.}, {MicroMacro::BoundaryKind::vacuum}};
  settings.velocity.quadrature = MicroMacro::VelocityRule::double_gauss;
  settings.noise.model = MicroMacro::brownian_noise();
  settings.degree = 3;
  settings.time.scheme = MicroMacro::Scheme::implicit;
  // An automatic step would jump as σ changes.
  settings.time.step = 0.01;
  settings.time.output_times = {0.5};
  settings.ensemble.method = MicroMacro::Method::mean;
  return settings;
}

std::vector<double> mean_density(const MicroMacro::Solver &solver)
{
  return solver.run_ensemble().statistics.back().exact_mean;
}

Layers gauss_newton_update(const dealii::Triangulation<1> &mesh, const Layers &sigma,
                           const std::vector<double> &data)
{
  const MicroMacro::Solver solver(mesh, experiment(sigma));
  const auto derivative_in = [&](unsigned layer) {
    const auto varied = [&](double value) {
      Layers changed = sigma;
      changed[layer] = value;
      return experiment(changed);
    };
    return solver.sensitivity(varied, sigma[layer]).back();
  };
  const auto model = mean_density(solver);
  const auto left = derivative_in(0);
  const auto right = derivative_in(1);

  dealii::Tensor<2, 2> normal_matrix;
  Layers descent;
  for (std::size_t i = 0; i < data.size(); ++i) {
    const Layers gradient({left[i], right[i]});
    normal_matrix += outer_product(gradient, gradient);
    descent += (data[i] - model[i]) * gradient;
  }
  return invert(normal_matrix) * descent;
}

} // namespace

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  dealii::Triangulation<1> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 16);

  const Layers truth({1.5, 4});
  const auto data = mean_density(MicroMacro::Solver(mesh, experiment(truth)));

  Layers sigma({1, 1});
  for (int iteration = 1; iteration <= 20; ++iteration) {
    const Layers update = gauss_newton_update(mesh, sigma, data);
    sigma += update;
    std::cout << iteration << ": sigma = " << std::setprecision(12) << sigma << '\n';
    if (update.norm() < 1e-8)
      break;
  }
  std::cout << "error " << std::setprecision(2) << (sigma - truth).norm() << '\n';
  return (sigma - truth).norm() < 1e-6 ? 0 : 1;
}
