#include <micromacro/driver/domain_solver.h>

#include <deal.II/grid/grid_generator.h>

#include <gtest/gtest.h>

namespace MicroMacro {
namespace {

Settings closed_by_white_walls()
{
  Settings settings;
  settings.model.initial_condition = 1.;
  BoundaryEnd white;
  white.kind = BoundaryKind::vacuum;
  white.albedo = 1;
  settings.boundary.ids = {{0U, white}};
  settings.degree = 3;
  settings.velocity.points = 2;
  settings.time.step = 0.05;
  settings.time.output_times = {0.1};
  settings.accuracy.check = false;
  return settings;
}

TEST(Domain, ABallFollowsItsManifoldAndGainsItsSource)
{
  dealii::Triangulation<3> mesh;
  dealii::GridGenerator::hyper_ball(mesh);
  DomainSolver<3> solver(mesh, closed_by_white_walls());
  const double volume = solver.fields().mass;
  EXPECT_NEAR(volume, 4 * M_PI / 3, 0.02);
  solver.set_source(2.);
  solver.advance_to(0.1);
  EXPECT_NEAR(solver.fields().mass / volume, 1.2, 1e-7);
  EXPECT_NEAR(solver.run_ensemble().statistics.back().mean.mass / volume, 1.2, 1e-7);
}

TEST(Domain, HangingNodesAreRefused)
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 2);
  mesh.begin_active()->set_refine_flag();
  mesh.execute_coarsening_and_refinement();
  try {
    const DomainSolver<2> solver(mesh, closed_by_white_walls());
    FAIL();
  } catch (const InputError &error) {
    EXPECT_NE(error.cause().find("hanging"), std::string::npos) << error.what();
  }
}

} // namespace
} // namespace MicroMacro
