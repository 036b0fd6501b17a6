// Heat conduction in an insulated slab, which exchanges energy with the radiation inside it:
//
//     ∂t u = k ∂x² u + σₐ (ρ − u),     and the radiation has the absorption σₐ and the source σₐ u.

#include <micromacro/driver/solver.h>
#include <micromacro/space/vectors.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_control.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <iostream>

namespace {

using namespace dealii;
using Matrix = TrilinosWrappers::SparseMatrix;
using Field = TrilinosWrappers::MPI::Vector;

constexpr double conductivity = 0.01;
constexpr double absorption = 2;

MicroMacro::Settings radiation_settings()
{
  MicroMacro::Settings settings;
  settings.model.epsilon = 0.3;
  settings.model.absorption = absorption;
  settings.model.initial_condition = {
      [](double x, double, double) { return std::exp(-50 * x * x); },
      MicroMacro::Coefficient::on_x};
  settings.boundary.left.kind = settings.boundary.right.kind = MicroMacro::BoundaryKind::reflecting;
  settings.degree = 3;
  settings.time.scheme = MicroMacro::Scheme::implicit;
  return settings;
}

/// matrix = a ∫ φᵢ φⱼ + b ∫ φᵢ′ φⱼ′.
void assemble(const DoFHandler<1> &dofs, double a, double b, Matrix &matrix)
{
  DynamicSparsityPattern pattern(dofs.n_dofs());
  DoFTools::make_sparsity_pattern(dofs, pattern);
  matrix.reinit(dofs.locally_owned_dofs(), pattern, MPI_COMM_SELF);

  FEValues<1> fe(dofs.get_fe(), QGauss<1>(dofs.get_fe().degree + 1),
                 update_values | update_gradients | update_JxW_values);
  std::vector<types::global_dof_index> indices(fe.dofs_per_cell);
  for (const auto &cell : dofs.active_cell_iterators()) {
    fe.reinit(cell);
    cell->get_dof_indices(indices);
    for (const unsigned q : fe.quadrature_point_indices())
      for (const unsigned i : fe.dof_indices())
        for (const unsigned j : fe.dof_indices())
          matrix.add(indices[i], indices[j],
                     fe.JxW(q) * (a * fe.shape_value(i, q) * fe.shape_value(j, q) +
                                  b * fe.shape_grad(i, q) * fe.shape_grad(j, q)));
  }
  matrix.compress(VectorOperation::add);
}

/// The relative change of ∫(u + ρ) from t = 0 to 1.
double energy_drift(const Triangulation<1> &mesh, unsigned n_steps)
{
  const double step = 1. / n_steps;
  MicroMacro::Solver radiation(mesh, radiation_settings());
  const DoFHandler<1> &dofs = radiation.density_dof_handler();
  const double initial_energy = radiation.fields().mass;

  Matrix mass;
  Matrix backward_euler;
  assemble(dofs, 1, 0, mass);
  assemble(dofs, 1 + step * absorption, step * conductivity, backward_euler);
  SolverControl control;
  TrilinosWrappers::SolverDirect conduction(control);
  conduction.initialize(backward_euler);

  Field heat(dofs.locally_owned_dofs(), MPI_COMM_SELF);
  Field exchange = heat;
  Field load = heat;
  for (unsigned k = 0; k < n_steps; ++k) {
    exchange.equ(absorption, heat);
    radiation.set_source(MicroMacro::field_coefficient(dofs, exchange));
    radiation.step(step);

    MicroMacro::copy_field(radiation.fields().density, exchange);
    exchange.sadd(step * absorption, 1, heat);
    mass.vmult(load, exchange);
    conduction.solve(heat, load);
  }
  mass.vmult(load, heat);
  return (load.mean_value() * dofs.n_dofs() + radiation.fields().mass) / initial_energy - 1;
}

} // namespace

int main(int argc, char **argv)
try {
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  Triangulation<1> mesh;
  GridGenerator::subdivided_hyper_cube(mesh, 12);
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->center()[0] < 0.3)
      cell->set_refine_flag();
  mesh.execute_coarsening_and_refinement();

  const double coarse = energy_drift(mesh, 200);
  const double fine = energy_drift(mesh, 400);
  const double order = std::log2(coarse / fine);
  std::cout << "energy drift " << coarse << " with 200 steps, " << fine << " with 400: order "
            << order << '\n';
  return std::abs(order - 1) < 0.05 && std::abs(fine) < 1e-2 ? 0 : 1;
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
} catch (...) {
  // Epetra throws plain integers.
  std::cerr << "an unknown error\n";
  return 1;
}
