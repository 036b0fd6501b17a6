// Energy groups, as a host program gives them. These tests also run on two ranks.

#include <micromacro/driver/domain_solver.h>
#include <micromacro/driver/solver.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <gtest/gtest.h>

namespace MicroMacro {
namespace {

/// The fast group loses 0.5 and passes 0.4 on, and the slow one loses 0.5. So k∞ = 1.2.
Settings two_groups()
{
  Material fuel{"fuel", {1, 2}, {{{0.5, 0.4}, {0, 1.5}}}, {{{0, 0.75}, {1, 0}}}, {10, 1}};
  Settings settings;
  settings.time.scheme = Scheme::implicit;
  settings.groups.library = std::make_shared<Library>(Library{{fuel}});
  settings.groups.materials = {{"fuel", 1.}};
  settings.detectors.integrals = {{"born", cross_section_weight("nu_fission")}};
  return settings;
}

TEST(Groups, AHostFindsKAndTalliesOnItsOwnMesh)
{
  Settings settings = two_groups();
  settings.time.eigenvalue = Eigenvalue::k;
  settings.detectors.tally = cross_section_weight("nu_fission");
  settings.detectors.tally_cells = {4, 1, 1};
  settings.boundary.ids.emplace()[0].kind = BoundaryKind::reflecting;
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 3);
  const DomainSolver<2> solver(mesh, settings, MPI_COMM_WORLD);
  const Fields mode = solver.run_ensemble().statistics.back().mean;
  EXPECT_NEAR(mode.k, 1.2, 1e-8);
  EXPECT_NEAR(mode.integrals.at(0), 1, 1e-8);
  EXPECT_NEAR(mode.tally.at(3), 0.25, 1e-6);
  const std::size_t n_nodes = solver.density_dof_handler().n_dofs();
  ASSERT_EQ(mode.density.size(), 2 * n_nodes);
  EXPECT_NEAR(mode.density[n_nodes] / mode.density[0], 0.8, 1e-7);
}

TEST(Groups, AHostsSourceKnowsItsGroup)
{
  Settings settings = two_groups();
  settings.time.steady = true;
  settings.model.source = Coefficient::from(
      [](const PhasePoint &at) { return at.group == 2 ? 1. : 0.; }, Coefficient::on_x);
  EXPECT_THROW(Solver(0, 1, settings).run_ensemble(), InputError);

  auto library = std::make_shared<Library>(*settings.groups.library);
  library->materials[0].fission_terms = {};
  settings.groups.library = library;
  const Fields fields = Solver(0, 1, settings).run_ensemble().statistics.back().mean;
  EXPECT_NEAR(fields.density.front(), 0, 1e-12);
  EXPECT_NEAR(fields.density.back(), 2, 1e-8);
}

TEST(Groups, AHostThinsACriticalMedium)
{
  Settings settings = two_groups();
  settings.time.start = Start::critical;
  Solver solver(0, 1, settings);
  const double mass = solver.fields().mass;
  solver.step(1);
  EXPECT_NEAR(solver.fields().mass / mass, 1, 1e-8);
  EXPECT_NEAR(solver.fields().k, 1.2, 1e-8);
  EXPECT_THROW(solver.set_materials({{"fuel", -1.}}), InputError);
  EXPECT_THROW(solver.set_absorption(1.), InputError);
  solver.set_materials({{"fuel", 0.5}});
  solver.step(1);
  EXPECT_NEAR(solver.fields().integrals.at(0), 0.5, 1e-8);
}

} // namespace
} // namespace MicroMacro
