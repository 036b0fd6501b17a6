// Finite-element fields in and out, on a host's locally refined mesh.

#include "slab/elements.h"

#include <micromacro/driver/solver.h>
#include <micromacro/space/vectors.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/lac/vector.h>

#include <gtest/gtest.h>

namespace MicroMacro {
namespace {

using namespace dealii;

class Vectors : public testing::Test {
protected:
  Vectors()
  {
    GridGenerator::hyper_cube(mesh);
    mesh.refine_global(3);
    for (const double x : {0.3, 0.28}) {
      for (const auto &cell : mesh.active_cell_iterators())
        if (cell->point_inside(Point<1>(x)))
          cell->set_refine_flag();
      mesh.execute_coarsening_and_refinement();
    }
    settings.model.epsilon = 0;
    settings.degree = 5;
    settings.time = {Scheme::implicit, 1e-4, 1e-4, {0.05}};
  }

  /// The largest error of a field, as deal.II evaluates it.
  template <typename Exact>
  static double error(const DoFHandler<1> &dofs, const std::vector<double> &field, Exact exact)
  {
    Vector<double> vector(dofs.n_dofs());
    copy_field(field, vector);
    FEValues<1> fe(dofs.get_fe(), QGauss<1>(3), update_values | update_quadrature_points);
    std::vector<double> values(3);
    double largest = 0;
    for (const auto &cell : dofs.active_cell_iterators()) {
      fe.reinit(cell);
      fe.get_function_values(vector, values);
      for (const unsigned q : fe.quadrature_point_indices())
        largest = std::max(largest, std::abs(values[q] - exact(fe.quadrature_point(q)[0])));
    }
    return largest;
  }

  template <typename VectorType>
  void expect_round_trip()
  {
    const Solver solver(mesh, settings);
    const DoFHandler<1> &dofs = solver.density_dof_handler();
    VectorType vector;
    if constexpr (std::is_same_v<VectorType, Vector<double>>)
      vector.reinit(dofs.n_dofs());
    else
      vector.reinit(
          Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, dofs.n_dofs()),
          MPI_COMM_WORLD);
    copy_field(solver.fields().density, vector);
    const Coefficient coefficient = field_coefficient(dofs, vector);
    for (const double x : {0., 0.1, 0.29, 0.77, 1.})
      EXPECT_NEAR(coefficient(x), 1 - std::cos(2 * M_PI * x), 1e-6);
    EXPECT_THROW(copy_field(solver.fields().flux, vector), InputError);
  }

  Triangulation<1> mesh;
  Settings settings;
};

TEST_F(Vectors, FieldsLiveOnTheDoFHandlers)
{
  Solver solver(mesh, settings);
  solver.advance_to(0.05);
  const Fields fields = solver.fields();
  const double k = 2 * M_PI;
  const double amplitude = std::exp(-k * k * 0.05 / 3);
  const auto density = [&](double x) { return 1 - amplitude * std::cos(k * x); };
  const auto flux = [&](double x) { return -amplitude * k / 3 * std::sin(k * x); };
  EXPECT_LT(error(solver.density_dof_handler(), fields.density, density), 1e-6);
  EXPECT_LT(error(solver.flux_dof_handler(), fields.flux, flux), 1e-4);
  EXPECT_LT(error(solver.flux_dof_handler(), fields.distribution[2], density), 1e-4);
}

TEST_F(Vectors, AChangedMeshIsNoticed)
{
  const Solver solver(mesh, settings);
  mesh.refine_global();
  EXPECT_THROW(solver.density_dof_handler(), InputError);
}

TEST_F(Vectors, Deal)
{
  expect_round_trip<Vector<double>>();
}

TEST_F(Vectors, Petsc)
{
  expect_round_trip<PETScWrappers::MPI::Vector>();
}

TEST_F(Vectors, Trilinos)
{
  expect_round_trip<TrilinosWrappers::MPI::Vector>();
}

} // namespace
} // namespace MicroMacro
