// A pulse that diffuses, on a mesh that deal.II's error estimator refines and coarsens.

#include <micromacro/driver/domain_solver.h>
#include <micromacro/space/vectors.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_refinement.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/error_estimator.h>

#include <iostream>

namespace {

using namespace dealii;

constexpr double initial_variance = 4e-4;
constexpr unsigned finest_level = 7;

MicroMacro::Settings pulse_settings()
{
  MicroMacro::Settings settings;
  settings.model.epsilon = 0;
  settings.model.initial_condition = MicroMacro::Coefficient::from(
      [](const MicroMacro::PhasePoint &at) {
        return std::exp(-(at.x[0] * at.x[0] + at.x[1] * at.x[1]) / (2 * initial_variance));
      },
      MicroMacro::Coefficient::on_x);
  settings.boundary.ids = {{0U, {MicroMacro::BoundaryKind::reflecting}}};
  settings.degree = 2;
  settings.velocity.points = 2;
  settings.detectors.probes = {{0, 0, 0}};
  return settings;
}

void adapt(Triangulation<2> &mesh, MicroMacro::DomainSolver<2> &solver)
{
  const DoFHandler<2> &dofs = solver.density_dof_handler();
  Vector<double> density(dofs.n_dofs());
  MicroMacro::copy_field(solver.fields().density, density);
  Vector<float> errors(mesh.n_active_cells());
  KellyErrorEstimator<2>::estimate(solver.mapping(), dofs, QGauss<1>(3), {}, density, errors);

  // The cells with the largest errors are refined, and those with the least are coarsened.
  GridRefinement::refine_and_coarsen_fixed_fraction(mesh, errors, 0.5, 0.02);
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->level() == finest_level)
      cell->clear_refine_flag();
  solver.execute_coarsening_and_refinement(mesh);
}

} // namespace

int main(int argc, char **argv)
try {
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  // A cell with a hanging face loses an order, so the mesh is refined in patches.
  Triangulation<2> mesh(Triangulation<2>::maximum_smoothing);
  GridGenerator::hyper_cube(mesh, -1, 1);
  mesh.refine_global(3);
  MicroMacro::DomainSolver<2> solver(mesh, pulse_settings());

  // Until the mesh resolves the initial data, these are sampled again after each refinement.
  for (int round = 0; round < 6; ++round) {
    adapt(mesh, solver);
    solver.restart();
  }

  const double initial_mass = solver.fields().mass;
  double error = 0;
  for (int round = 0; round < 8; ++round) {
    // The steps grow as the pulse widens.
    for (int step = 0; step < 4; ++step)
      solver.step((initial_variance + solver.time()) / 8);
    adapt(mesh, solver);
    // The diffusion coefficient is 1/3.
    const double peak = initial_variance / (initial_variance + 2 * solver.time() / 3);
    error = solver.fields().probes[0] / peak - 1;
    std::cout << "t = " << solver.time() << ": " << mesh.n_active_cells() << " cells, error "
              << error << '\n';
  }
  const double drift = solver.fields().mass / initial_mass - 1;
  std::cout << "the mass has changed by " << drift << '\n';
  return std::abs(error) < 0.01 && std::abs(drift) < 1e-6 ? 0 : 1;
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
