#include <micromacro/driver/domain_solver.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include "domain/errors/importance.h"
#include "domain/stage/stage_iteration.h"
#include "mesh/deal_mesh.h"
#include "time/path.h"
#include "velocity/mirror.h"

#include <gtest/gtest.h>

#include <numeric>
#include <random>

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

/// Between white walls ρ is S/σₐ, so the mass is the volume times that.
TEST(Domain, AHostGetsGradientsAndSensitivitiesOfItsPresentData)
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 2);
  Settings settings = closed_by_white_walls();
  settings.time.steady = true;
  settings.time.step.reset();
  settings.model.source = 3.;
  settings.model.absorption = 1.;
  DomainSolver<2> solver(mesh, settings);
  solver.advance_to(HUGE_VAL);
  solver.set_absorption(2.);
  const Gradients gradients = solver.gradients({"mass"}).at(0);
  const auto derivative = solver.sensitivity(
      [&](double absorption) {
        settings.model.absorption = absorption;
        return settings;
      },
      2);
  EXPECT_NEAR(gradients.value, 1.5, 1e-7);
  ASSERT_EQ(gradients.absorption.size(), solver.fields().density.size());
  for (std::size_t k = 0; k < gradients.absorption.size(); ++k) {
    EXPECT_NEAR(gradients.importance[k], 0.5, 1e-7);
    EXPECT_NEAR(gradients.absorption[k], -0.75, 1e-7);
    EXPECT_NEAR(derivative.at(0).at(k), -0.75, 1e-7);
  }
  EXPECT_THROW(solver.gradients({"k"}), InputError);
}

TEST(Domain, AHostGetsTheModesOfACovarianceInLowRank)
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 2);
  Settings settings = closed_by_white_walls();
  settings.noise.model = brownian_noise();
  settings.ensemble.method = Method::moments;
  settings.ensemble.rank = 1;
  const EnsembleResult result = DomainSolver<2>(mesh, settings).run_ensemble();
  const Statistics &last = result.statistics.back();
  EXPECT_EQ(result.rank, 1U);
  EXPECT_LT(result.errors.rank, 1e-10);
  for (std::size_t k = 0; k < last.variance.size(); ++k)
    EXPECT_NEAR(last.modes.at(0).at(k), std::sqrt(std::expm1(0.1)) * last.mean.density[k], 1e-7);
}

/// Without scattering, each direction has the wave's amplitude α/(α² + (k·v)²).
TEST(Domain, AHostsWallsArePeriodicByTheirIds)
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 8, 0, 1, true);
  dealii::GridTools::transform(
      [](const dealii::Point<2> &p) { return dealii::Point<2>(p[0] + 0.3 * p[1], p[1]); }, mesh);
  Settings settings = closed_by_white_walls();
  settings.boundary.ids = {{0U, {}}, {1U, {}}, {2U, {}}, {3U, {}}};
  settings.time.steady = true;
  settings.model.scattering = 0.;
  settings.model.absorption = 2.;
  settings.model.source = Coefficient::from(
      [](const PhasePoint &at) { return std::cos(2 * M_PI * at.x[1]); }, Coefficient::on_x);
  settings.detectors.probes = {{0.5, 0, 0}};
  // Every direction of order 2 has vy² = 1/3.
  EXPECT_NEAR(DomainSolver<2>(mesh, settings).run_ensemble().statistics.back().mean.probes.at(0),
              2 / (4 + 4 * M_PI * M_PI / 3), 1e-4);
  settings.boundary.ids->erase(3);
  EXPECT_THROW(DomainSolver<2>(mesh, settings), InputError);
}

/// The current that a mirror sends from each direction into each other, where f = 1.
internal::Matrix<double> mirrored_currents(const internal::Directions &directions,
                                           const internal::Position &normal)
{
  const internal::Mirror mirror(directions, normal);
  internal::Matrix<double> currents(directions.size(), directions.size());
  for (std::size_t j = 0; j < directions.size(); ++j)
    for (const auto &[from, weight] : mirror.shares_of(j))
      currents(j, from) =
          weight * directions.weights[j] * std::max(0., -internal::dot(directions.v[j], normal));
  return currents;
}

TEST(Domain, AMirrorConservesParticlesAndIsSymmetric)
{
  using namespace internal;
  std::mt19937 random(1);
  std::normal_distribution<double> gaussian;
  for (unsigned trial = 0; trial < 36; ++trial) {
    const Directions directions(trial % 2 == 0 ? VelocityRule::gauss : VelocityRule::double_gauss,
                                DirectionOrder::of(2 + 2 * (trial / 6), 0), trial % 3 == 0 ? 2 : 3);
    Position normal = {gaussian(random), gaussian(random), trial % 3 == 2 ? gaussian(random) : 0};
    normal = 1 / length_of(normal) * normal;
    const auto currents = mirrored_currents(directions, normal);
    for (std::size_t j = 0; j < directions.size(); ++j) {
      double balance = -directions.weights[j] * dot(directions.v[j], normal);
      for (std::size_t k = 0; k < directions.size(); ++k) {
        balance += currents(k, j) - currents(j, k);
        ASSERT_GE(currents(j, k), 0);
        ASSERT_NEAR(currents(j, k), currents(directions.opposite(k), directions.opposite(j)),
                    1e-13);
      }
      ASSERT_NEAR(balance, 0, 1e-13);
    }
  }
}

TEST(Domain, ANormalThatIsRightToSixDigitsIsExact)
{
  using namespace internal;
  const Directions directions(VelocityRule::gauss, {6, 12}, 3);
  const Position normal = {0.866025, 0.500001, 1e-6};
  const Mirror mirror(directions, 1 / length_of(normal) * normal);
  for (std::size_t j = 0; j < directions.size(); ++j)
    EXPECT_EQ(mirror.shares_of(j).size(), 1U);
}

template <int dim>
void refine_at_random(dealii::Triangulation<dim> &mesh, std::mt19937 &random)
{
  for (const auto &cell : mesh.active_cell_iterators())
    if (random() % 3 == 0)
      cell->set_refine_flag();
    else
      cell->set_coarsen_flag();
}

/// A distorted box of simplices, or a ball whose curved cells have hanging nodes.
template <int dim>
void make_random_mesh(dealii::Triangulation<dim> &mesh, bool is_simplex, std::mt19937 &random)
{
  if (is_simplex) {
    dealii::GridGenerator::subdivided_hyper_cube_with_simplices(mesh, 5 - dim);
    return dealii::GridTools::transform(
        [](dealii::Point<dim> at) {
          at[0] += 0.1 * std::sin(3 * at[1] + at[0]);
          at[1] += 0.1 * std::cos(4 * at[0]);
          return at;
        },
        mesh);
  }
  dealii::GridGenerator::hyper_ball(mesh);
  for (int round = dim; round < 4; ++round) {
    refine_at_random(mesh, random);
    mesh.begin_active()->clear_coarsen_flag();
    mesh.begin_active()->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
  }
}

using internal::Lanes;

/// The solution of (m + A(v)) g = m h between vacuum walls.
std::vector<Lanes> swept(const internal::DomainMedium &medium, const std::vector<Lanes> &h)
{
  using namespace internal;
  const DomainGrid &grid = medium.grid;
  Sweeper sweeper(medium.operators, medium.plan, medium.basis, 1, grid.masses, 1);
  const MomentField no_sources(grid.n_points(), grid.per_cell, medium.basis.size());
  std::vector<Lanes> g(h.size());
  const auto &lagged = medium.plan.lagged_faces;
  for (int round = 0; round < (lagged.places.empty() ? 1 : 60); ++round) {
    sweeper.sweep(no_sources, {h[0].values, g[0].values});
    for (std::size_t k = 0; k < lagged.places.size(); ++k)
      sweeper.trace_value(lagged.places[k]) = sweeper.trace_value(lagged.outflows[k].place);
  }
  return g;
}

/// If A(v)ᵀ = A(−v), then ⟨a(−v), solution for b⟩ = ⟨b(v), solution for a⟩ in each direction.
template <int dim>
void expect_reversal_to_transpose(bool is_simplex, unsigned degree)
{
  using namespace internal;
  std::mt19937 random(degree);
  dealii::Triangulation<dim> mesh;
  make_random_mesh(mesh, is_simplex, random);
  Problem problem;
  problem.velocity.points = 4;
  problem.boundary.ids.emplace();
  const DomainGrid grid(
      *as_domain_mesh<dim>({{std::shared_ptr<void>(), &mesh}, Communicator::alone()}), degree,
      problem.boundary);
  ASSERT_EQ(grid.has_hanging_nodes, !is_simplex);
  const Directions directions(VelocityRule::gauss, {4, 8}, dim);
  const SweepPlan plan(grid, directions);
  const CellOperators operators(grid);
  const DomainMedium medium(operators, directions, plan, problem,
                            NoiseField(problem.noise, {{}, 0, 0, 0, grid.nodes, {1, 1, 1}}), {}, 0);
  std::array<std::vector<Lanes>, 2> data;
  for (auto &h : data)
    for (Lanes &pack : h = std::vector<Lanes>(plan.layout.size() / n_lanes))
      for (double &value : pack.values)
        value = std::uniform_real_distribution(-1., 1.)(random);
  const std::array solutions = {swept(medium, data[0]), swept(medium, data[1])};
  const auto product = [&](const auto &a, std::size_t of_a, const auto &b, std::size_t of_b) {
    const auto value = [&](const auto &field, std::size_t point, std::size_t direction) {
      const std::size_t index = plan.layout.index(point, plan.lane_of_direction[direction]);
      return field[index / n_lanes][index % n_lanes];
    };
    double sum = 0;
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      sum += grid.masses[point] * value(a, point, of_a) * value(b, point, of_b);
    return sum;
  };
  for (std::size_t j = 0; j < directions.size(); ++j) {
    const std::size_t back = directions.opposite(j);
    EXPECT_NEAR(product(data[0], back, solutions[1], j), product(data[1], j, solutions[0], back),
                1e-13);
    EXPECT_GT(product(data[0], j, solutions[0], j), 0);
  }
}

TEST(Domain, ReversingTheDirectionsTransposesTheStreaming)
{
  for (const bool is_simplex : {false, true})
    for (unsigned degree = 1; degree <= (is_simplex ? 2 : 3); ++degree) {
      expect_reversal_to_transpose<2>(is_simplex, degree);
      expect_reversal_to_transpose<3>(is_simplex, degree);
    }
}

/// The relative L² error for f = u − ε v·∇u with u = 2 + sin(3x + 2y), on 8 × 8 squares of which
/// every second is refined.
double error_on_chequered_mesh(unsigned degree, double epsilon)
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 8);
  for (const auto &cell : mesh.active_cell_iterators())
    if (std::sin(8 * M_PI * cell->center()[0]) * std::sin(8 * M_PI * cell->center()[1]) > 0)
      cell->set_refine_flag();
  mesh.execute_coarsening_and_refinement();
  const auto phase = [](const auto &at) { return 3 * at[0] + 2 * at[1]; };
  const auto f = [=](const PhasePoint &at) {
    return 2 + std::sin(phase(at.x)) - epsilon * phase(at.v) * std::cos(phase(at.x));
  };
  Settings settings = closed_by_white_walls();
  settings.boundary.ids->at(0) = {BoundaryKind::inflow, Coefficient::from(f, Coefficient::on_v)};
  settings.model.source = Coefficient::from(
      [=](const PhasePoint &at) {
        return f(at) / 2 + std::pow(phase(at.v), 2) * std::sin(phase(at.x));
      },
      Coefficient::on_v);
  settings.model.absorption = 0.5;
  settings.model.epsilon = epsilon;
  settings.velocity = {VelocityRule::double_gauss, 4};
  settings.degree = degree;
  settings.time = {};
  settings.time.steady = true;
  DomainSolver<2> solver(mesh, settings);
  solver.step();
  std::vector<dealii::Point<2>> places(solver.density_dof_handler().n_dofs());
  dealii::DoFTools::map_dofs_to_support_points(solver.mapping(), solver.density_dof_handler(),
                                               places);
  const auto density = solver.fields().density;
  std::array<double, 2> squares{};
  for (std::size_t k = 0; k < places.size(); ++k) {
    const double u = 2 + std::sin(phase(places[k]));
    squares = {squares[0] + std::pow(density[k] - u, 2), squares[1] + u * u};
  }
  return std::sqrt(squares[0] / squares[1]);
}

TEST(Domain, AChequeredMeshHasTheErrorsOfThePrototype)
{
  for (const auto &[degree, epsilon, expected] :
       std::vector<std::tuple<unsigned, double, double>>{{2, 1, 4.4e-4},
                                                         {2, 0.01, 2.3e-4},
                                                         {2, 0, 2.2e-4},
                                                         {3, 1, 1.6e-5},
                                                         {3, 0.01, 3.2e-6},
                                                         {3, 0, 2.7e-6}}) {
    const double error = error_on_chequered_mesh(degree, epsilon);
    std::cout << "degree " << degree << ", epsilon " << epsilon << ": " << error << '\n';
    EXPECT_LT(error, 2 * expected);
  }
}

double quadratic(const PhasePoint &at)
{
  return 2 + at.x[0] * at.x[1] - at.x[2] * at.x[2];
}

template <int dim>
void expect_quadratic_on_dofs(const DomainSolver<dim> &solver)
{
  std::vector<dealii::Point<dim>> places(solver.density_dof_handler().n_dofs());
  dealii::DoFTools::map_dofs_to_support_points(solver.mapping(), solver.density_dof_handler(),
                                               places);
  const auto density = solver.fields().density;
  ASSERT_EQ(density.size(), places.size());
  for (std::size_t k = 0; k < places.size(); ++k)
    EXPECT_NEAR(density[k],
                quadratic({{places[k][0], places[k][1], (dim - 2) * places[k][dim - 1]}}), 1e-9);
}

template <int dim>
void expect_simplices_to_gain_their_source()
{
  std::mt19937 random;
  dealii::Triangulation<dim> mesh;
  make_random_mesh(mesh, true, random);
  Settings settings = closed_by_white_walls();
  EXPECT_THROW(DomainSolver<dim>(mesh, settings), InputError);
  settings.degree = 2;
  settings.model.source = 2.;
  settings.model.initial_condition = Coefficient::from(quadratic, Coefficient::on_x);
  DomainSolver<dim> solver(mesh, settings);
  expect_quadratic_on_dofs(solver);
  const double mass = solver.fields().mass;
  solver.advance_to(0.1);
  double volume = 0;
  for (const auto &cell : mesh.active_cell_iterators())
    volume += std::abs(cell->measure());
  EXPECT_NEAR(solver.fields().mass - mass, 0.2 * volume, 1e-7);
  EXPECT_THROW(solver.execute_coarsening_and_refinement(mesh), InputError);
}

TEST(Domain, AHostsSimplicesGainTheirSource)
{
  expect_simplices_to_gain_their_source<2>();
  expect_simplices_to_gain_their_source<3>();
}

template <int dim>
void expect_refinement_to_keep_a_quadratic()
{
  std::mt19937 random(dim);
  dealii::Triangulation<dim> mesh;
  dealii::GridGenerator::hyper_cube(mesh);
  mesh.refine_global(4 - dim);
  Settings settings = closed_by_white_walls();
  settings.degree = 2;
  settings.model.initial_condition = Coefficient::from(quadratic, Coefficient::on_x);
  DomainSolver<dim> solver(mesh, settings);
  for (int round = 0; round < 3; ++round) {
    for (const auto &cell : mesh.active_cell_iterators())
      cell->set_coarsen_flag();
    if (round < 2)
      refine_at_random(mesh, random);
    for (const auto &cell : mesh.active_cell_iterators())
      if (cell->refine_flag_set())
        cell->clear_coarsen_flag();
    const unsigned before = mesh.n_active_cells();
    solver.execute_coarsening_and_refinement(mesh);
    EXPECT_NE(mesh.n_active_cells(), before);
    expect_quadratic_on_dofs(solver);
  }
}

TEST(Domain, RefiningAndCoarseningKeepAQuadratic)
{
  expect_refinement_to_keep_a_quadratic<2>();
  expect_refinement_to_keep_a_quadratic<3>();
}

TEST(Domain, APathKeepsItsMassWhileItsCurvedMeshChanges)
{
  for (const double epsilon : {1., 1e-3, 0.}) {
    std::mt19937 random(1);
    dealii::Triangulation<2> mesh;
    make_random_mesh(mesh, false, random);
    Settings settings = closed_by_white_walls();
    settings.model.epsilon = epsilon;
    settings.solver.tolerance = 1e-11;
    settings.model.initial_condition = Coefficient::from(
        [](const PhasePoint &at) { return std::exp(3 * at.x[0]); }, Coefficient::on_x);
    DomainSolver<2> solver(mesh, settings);
    solver.set_scattering(
        solver.field_coefficient(std::vector(solver.fields().density.size(), 2.)));
    const double mass = solver.fields().mass;
    for (int round = 0; round < 3; ++round) {
      solver.step();
      refine_at_random(mesh, random);
      solver.execute_coarsening_and_refinement(mesh);
      EXPECT_NEAR(solver.fields().mass / mass, 1, 1e-9);
    }
    EXPECT_NEAR(solver.time(), 0.15, 1e-14);
  }
}

TEST(Domain, TheImportanceOfTheSourceIsTheReadingOfTheDetectors)
{
  using namespace internal;
  for (const bool is_simplex : {false, true}) {
    std::mt19937 random(2);
    dealii::Triangulation<2> mesh;
    make_random_mesh(mesh, is_simplex, random);
    Problem problem = closed_by_white_walls();
    problem.degree = 2;
    problem.velocity.points = 4;
    problem.velocity.kernel = henyey_greenstein_kernel(0.5);
    problem.boundary.ids->at(0).albedo = 0.3;
    problem.model = {0.7, 2., 0.5, Coefficient::from(quadratic, Coefficient::on_x), 0.};
    problem.time = {Scheme::implicit, {}, 1e-4, {0}, 2, true};
    problem.solver.tolerance = 1e-12;
    const Domain domain(
        as_domain_mesh<2>({{std::shared_ptr<void>(), &mesh}, Communicator::alone()}), problem, 1);
    const Fields fields = mean_fields(domain, steady_schedule(), {}).back();

    const Fields importance = importance_of(domain, {2, {3}, {}}, {});
    EXPECT_NEAR(importance.integrals[0] / (2 * fields.mass + 3 * fields.outgoing[0]), 1, 1e-9);
  }
}

/// A slab of one mean free path that only absorbs transmits 2 E₃(1) of the current 1/4.
TEST(Domain, AToleranceRefinesACopyOfTheHostsMesh)
{
  for (const bool is_simplex : {false, true}) {
    dealii::Triangulation<2> mesh;
    if (is_simplex)
      dealii::GridGenerator::subdivided_hyper_cube_with_simplices(mesh, 2);
    else
      dealii::GridGenerator::hyper_cube(mesh);
    const unsigned n_cells = mesh.n_active_cells();
    Settings settings;
    settings.model.scattering = 0.;
    settings.model.absorption = Coefficient::from(
        [](const PhasePoint &at) { return 7 * std::pow(at.x[0], 6); }, Coefficient::on_x);
    settings.boundary = {{BoundaryKind::inflow, 1.},
                         {BoundaryKind::vacuum},
                         {BoundaryKind::reflecting},
                         {BoundaryKind::reflecting}};
    settings.time.steady = true;
    settings.accuracy.tolerance = 3e-4;
    settings.accuracy.goals = {"right_outgoing"};
    DomainSolver<2> solver(mesh, settings);
    solver.step();
    EXPECT_NEAR(solver.fields().outgoing[1] / (0.109691967 / 2), 1, 3e-4);
    EXPECT_EQ(mesh.n_active_cells(), n_cells);
    EXPECT_GT(solver.mesh().n_active_cells(), n_cells);
    EXPECT_EQ(solver.fields().wall_outgoing.size(), solver.density_dof_handler().n_dofs());
    EXPECT_EQ(solver.errors().quantities[2].first, "right_outgoing");
    EXPECT_LT(solver.errors().quantities[2].second, 3e-4);
  }
}

TEST(Domain, RaysAndABeamKeepTheirParticlesWhileTheMeshChanges)
{
  std::mt19937 random(1);
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 3);
  Settings settings = closed_by_white_walls();
  settings.model.point_sources = {{2., {0.4, 0.5}}};
  settings.beam.pencils = {{3., {0, 0.2}}};
  settings.velocity.ray_points = 4;
  DomainSolver<2> solver(mesh, settings);
  solver.step();
  refine_at_random(mesh, random);
  solver.execute_coarsening_and_refinement(mesh);
  solver.step();
  EXPECT_NEAR(solver.fields().mass, 1.5, 1e-6);
  EXPECT_THROW(solver.distribution(0), InputError);
}

} // namespace
} // namespace MicroMacro
