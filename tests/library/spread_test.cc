// A host's distributed mesh. CTest runs these on one rank and on four.

#include <micromacro/driver/domain_solver.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include <gtest/gtest.h>

namespace MicroMacro {
namespace {

using Spread = dealii::parallel::distributed::Triangulation<2>;

Settings noisy_wave()
{
  Settings settings;
  settings.model.epsilon = 0.2;
  settings.model.initial_condition = Coefficient::from(
      [](const PhasePoint &at) { return 2 + std::cos(2 * M_PI * (at.x[0] + at.x[1])); },
      Coefficient::on_x);
  settings.noise.model = fourier_noise(1, [](double) { return 0.5; });
  settings.degree = 2;
  settings.velocity.points = 4;
  settings.solver.tolerance = 1e-11;
  settings.time.step = 0.02;
  settings.time.output_times = {0.04};
  settings.ensemble.realizations = 5;
  settings.accuracy.check = false;
  return settings;
}

void make_square(dealii::Triangulation<2> &mesh)
{
  dealii::GridGenerator::hyper_cube(mesh);
  mesh.refine_global(3);
}

/// Those of the locally owned degrees of freedom, in their order.
std::vector<PhasePoint> own_points(const DomainSolver<2> &solver)
{
  std::map<dealii::types::global_dof_index, dealii::Point<2>> all;
  dealii::DoFTools::map_dofs_to_support_points(solver.mapping(), solver.density_dof_handler(), all);
  std::vector<PhasePoint> points;
  for (const auto dof : solver.density_dof_handler().locally_owned_dofs())
    points.push_back({{all.at(dof)[0], all.at(dof)[1], 0}});
  return points;
}

void expect_same_field(const DomainSolver<2> &part, const std::vector<double> &own,
                       const DomainSolver<2> &whole, const std::vector<double> &values)
{
  const auto points = own_points(part);
  const Coefficient field = whole.field_coefficient(values);
  ASSERT_EQ(own.size(), points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    EXPECT_NEAR(own[k], field.at(points[k]), 1e-8);
}

TEST(Spread, APathWithFeedbackIsThatOfOneRank)
{
  dealii::Triangulation<2> serial;
  Spread spread(MPI_COMM_WORLD);
  make_square(serial);
  make_square(spread);
  DomainSolver<2> whole(serial, noisy_wave());
  DomainSolver<2> part(spread, noisy_wave());
  for (DomainSolver<2> *solver : {&whole, &part})
    for (int step = 0; step < 2; ++step) {
      solver->set_absorption(solver->field_coefficient(solver->fields().density));
      solver->step();
    }
  expect_same_field(part, part.fields().density, whole, whole.fields().density);
  expect_same_field(part, part.distribution(3), whole, whole.distribution(3));
  EXPECT_NEAR(part.fields().mass, whole.fields().mass, 1e-9);
  EXPECT_NEAR(part.errors().total / whole.errors().total, 1, 1e-3);
}

/// Steps on a mesh that is refined in two balls, and then coarsened again.
template <int dim>
Fields after_moving_refinement(dealii::Triangulation<dim> &mesh)
{
  dealii::GridGenerator::hyper_cube(mesh);
  mesh.refine_global(2);
  Settings settings = noisy_wave();
  settings.boundary.ids.emplace();
  settings.velocity.points = 2;
  settings.detectors.probes = {{0.3, 0.4, 0.2 * (dim - 2)}};
  DomainSolver<dim> solver(mesh, settings);
  for (const double place : {0.3, 0.6, 9.}) {
    dealii::Point<dim> centre;
    centre[0] = centre[1] = place;
    for (const auto &cell : mesh.active_cell_iterators())
      if (cell->is_locally_owned() && cell->center().distance(centre) < 0.25 && cell->level() < 3)
        cell->set_refine_flag();
      else if (cell->is_locally_owned() && place > 1 && cell->level() > 2)
        cell->set_coarsen_flag();
    const double mass = solver.fields().mass;
    solver.execute_coarsening_and_refinement(mesh);
    EXPECT_NEAR(solver.fields().mass, mass, 1e-12);
    solver.step();
  }
  return solver.fields();
}

template <int dim>
void expect_refinement_of_one_rank()
{
  dealii::parallel::distributed::Triangulation<dim> alone(MPI_COMM_SELF);
  dealii::parallel::distributed::Triangulation<dim> spread(MPI_COMM_WORLD);
  const Fields whole = after_moving_refinement(alone);
  const Fields part = after_moving_refinement(spread);
  ASSERT_EQ(alone.n_global_active_cells(), spread.n_global_active_cells());
  EXPECT_NEAR(part.mass, whole.mass, 1e-9);
  EXPECT_NEAR(part.energy, whole.energy, 1e-9);
  EXPECT_NEAR(part.probes.at(0), whole.probes.at(0), 1e-8);
}

TEST(Spread, APathOnAChangingMeshIsThatOfOneRank)
{
  expect_refinement_of_one_rank<2>();
  expect_refinement_of_one_rank<3>();
}

/// A mesh whose finest cells, materials and vertices only their owners know, under a tolerance.
template <int dim>
DomainSolver<dim> with_tolerance(dealii::Triangulation<dim> &mesh)
{
  dealii::GridGenerator::hyper_cube(mesh, 0, 1, true);
  mesh.refine_global(dim == 2 ? 2 : 1);
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->is_locally_owned() && cell->center()[0] < 0.3)
      cell->set_refine_flag();
  mesh.execute_coarsening_and_refinement();
  dealii::GridTools::scale(2, mesh);
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_material_id(cell->center()[0] > 1 ? 1 : 0);
  Settings settings;
  // Only the plane is steep enough to be refined, since that takes long in space.
  constexpr int power = dim == 2 ? 10 : 1;
  settings.model.scattering = 0.;
  settings.model.absorption = Coefficient::from(
      [](const PhasePoint &at) {
        return 0.25 + (at.material == 1 ? 0.5 * (power + 1) * std::pow(at.x[0] - 1, power) : 0);
      },
      Coefficient::on_x);
  settings.boundary.ids = {{0, {BoundaryKind::inflow, 1.}}, {1, {BoundaryKind::vacuum}}};
  for (unsigned id = 2; id < 2 * dim; ++id)
    (*settings.boundary.ids)[id] = {BoundaryKind::reflecting};
  settings.time.steady = true;
  settings.accuracy.tolerance = dim == 2 ? 1e-3 : 5e-2;
  settings.accuracy.goals = {"1_outgoing"};
  DomainSolver<dim> solver(mesh, settings);
  solver.step();
  // One mean free path transmits 2 E₃(1) of the current 1/4.
  EXPECT_NEAR(solver.fields().outgoing[1] / (0.109691967 / 2) / (1U << (dim - 1)), 1,
              *settings.accuracy.tolerance);
  return solver;
}

template <int dim>
void expect_tolerance_of_one_rank()
{
  dealii::parallel::distributed::Triangulation<dim> alone(MPI_COMM_SELF);
  dealii::parallel::distributed::Triangulation<dim> spread(MPI_COMM_WORLD);
  const DomainSolver<dim> whole = with_tolerance(alone);
  const DomainSolver<dim> part = with_tolerance(spread);

  EXPECT_EQ(part.mesh().n_global_active_cells(), whole.mesh().n_global_active_cells());
  EXPECT_NEAR(part.fields().mass, whole.fields().mass, 1e-6);
  if constexpr (dim == 2) {
    EXPECT_GT(part.mesh().n_global_active_cells(), spread.n_global_active_cells());
    expect_same_field(part, part.fields().density, whole, whole.fields().density);
  }
}

TEST(Spread, AToleranceChoosesTheMeshOfOneRank)
{
  expect_tolerance_of_one_rank<2>();
  expect_tolerance_of_one_rank<3>();
}

TEST(Spread, MeshesOnGroupsOfRanksShareTheRealizations)
{
  MPI_Comm pair = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD,
                 static_cast<int>(dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) / 2), 0,
                 &pair);
  {
    dealii::Triangulation<2> serial;
    Spread spread(pair);
    make_square(serial);
    make_square(spread);
    const DomainSolver<2> whole(serial, noisy_wave());
    const DomainSolver<2> part(spread, noisy_wave(), MPI_COMM_WORLD);
    const auto last_mass = [](const std::vector<Fields> &path) { return path.back().mass; };
    const EnsembleResult ours = part.run_ensemble(last_mass);
    const EnsembleResult theirs = whole.run_ensemble(last_mass);
    expect_same_field(part, ours.statistics[1].variance, whole, theirs.statistics[1].variance);
    EXPECT_NEAR(ours.path_function.mean, theirs.path_function.mean, 1e-9);
  }
  MPI_Comm_free(&pair);
}

TEST(Spread, BadDataInOneCornerAreRefusedEverywhereAndChangeNothing)
{
  Spread spread(MPI_COMM_WORLD);
  make_square(spread);
  Settings settings = noisy_wave();
  settings.noise.model = no_noise();
  DomainSolver<2> solver(spread, settings);
  const auto bad = Coefficient::from(
      [](const PhasePoint &at) { return at.x[0] + at.x[1] > 1.9 ? NAN : 3.; }, Coefficient::on_x);
  EXPECT_THROW(solver.set_absorption(bad), InputError);
  EXPECT_THROW(solver.set_source(bad), InputError);
  solver.step();
  EXPECT_NEAR(solver.fields().mass, 2, 1e-9);
}

} // namespace
} // namespace MicroMacro
