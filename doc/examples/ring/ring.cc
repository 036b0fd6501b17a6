// Heat conduction in a ring, which exchanges energy with the radiation inside it:
//
//     ∂t u = k Δu + σₐ (ρ − u),     and the radiation has the absorption σₐ and the source σₐ u.

#include <micromacro/driver/domain_solver.h>
#include <micromacro/space/vectors.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/matrix_tools.h>

#include <iostream>

namespace {

using namespace dealii;

constexpr double conductivity = 0.01;
constexpr double absorption = 2;

MicroMacro::Settings radiation_settings()
{
  MicroMacro::Settings settings;
  settings.model.epsilon = 0.3;
  settings.model.absorption = absorption;
  settings.model.initial_condition = MicroMacro::Coefficient::from(
      [](const MicroMacro::PhasePoint &at) { return 1 + at.x[0]; }, MicroMacro::Coefficient::on_x);
  // A round mirror would not map the directions onto themselves, so the walls are white.
  MicroMacro::BoundaryEnd white;
  white.kind = MicroMacro::BoundaryKind::vacuum;
  white.albedo = 1;
  settings.boundary.ids = {{0U, white}, {1U, white}};
  settings.degree = 3;
  settings.velocity.points = 4;
  return settings;
}

/// The relative change of ∫(u + ρ) from t = 0 to 1.
double energy_drift(const Triangulation<2> &mesh, unsigned n_steps)
{
  const double step = 1. / n_steps;
  MicroMacro::DomainSolver<2> radiation(mesh, radiation_settings());
  const DoFHandler<2> &dofs = radiation.density_dof_handler();
  const double initial_energy = radiation.fields().mass;

  DynamicSparsityPattern couplings(dofs.n_dofs());
  DoFTools::make_sparsity_pattern(dofs, couplings);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> mass(pattern);
  SparseMatrix<double> backward_euler(pattern);
  // The radiation's own rule, so that both count the same energy.
  const QGaussLobatto<2> rule(dofs.get_fe().degree + 1);
  MatrixCreator::create_mass_matrix(radiation.mapping(), dofs, rule, mass);
  MatrixCreator::create_laplace_matrix(radiation.mapping(), dofs, rule, backward_euler);
  backward_euler *= step * conductivity;
  backward_euler.add(1 + step * absorption, mass);
  SparseDirectUMFPACK conduction;
  conduction.initialize(backward_euler);

  Vector<double> heat(dofs.n_dofs());
  Vector<double> exchange = heat;
  Vector<double> load = heat;
  for (unsigned k = 0; k < n_steps; ++k) {
    exchange.equ(absorption, heat);
    radiation.set_source(radiation.field_coefficient({exchange.begin(), exchange.end()}));
    radiation.step(step);

    MicroMacro::copy_field(radiation.fields().density, exchange);
    exchange.sadd(step * absorption, 1, heat);
    mass.vmult(load, exchange);
    conduction.vmult(heat, load);
  }
  mass.vmult(load, heat);
  return (load.mean_value() * dofs.n_dofs() + radiation.fields().mass) / initial_energy - 1;
}

} // namespace

int main(int argc, char **argv)
try {
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  Triangulation<2> mesh;
  GridGenerator::hyper_shell(mesh, Point<2>(), 0.5, 1, 8, true);
  mesh.refine_global(1);

  const double coarse = energy_drift(mesh, 100);
  const double fine = energy_drift(mesh, 200);
  const double order = std::log2(coarse / fine);
  std::cout << "energy drift " << coarse << " with 100 steps, " << fine << " with 200: order "
            << order << '\n';
  return std::abs(order - 1) < 0.05 && std::abs(fine) < 1e-2 ? 0 : 1;
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
