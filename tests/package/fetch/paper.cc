// Prints the exact mean of the paper's kinetic case at x = 0.5 and t = 1.

#include <micromacro/driver/solver.h>

#include <deal.II/base/mpi.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <cstdio>

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  dealii::Triangulation<1> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 200);

  MicroMacro::Settings settings;
  settings.noise.model = MicroMacro::fourier_noise(100, [](double k) { return 1 / (k + 1); });
  settings.time.output_times = {1};
  const auto result = MicroMacro::Solver(mesh, settings).run_ensemble();
  std::printf("%.17g\n", result.statistics.back().exact_mean[100]);
}
