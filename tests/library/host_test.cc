// The public interface, as a host program uses it. These tests also run on two ranks.

#include "support.h"

#include "slab/elements.h"

#include <micromacro/base/tables.h>
#include <micromacro/driver/solver.h>

#include <deal.II/base/function.h>
#include <deal.II/base/parameter_handler.h>

#include <gtest/gtest.h>

#include <filesystem>

namespace MicroMacro {
namespace {

using internal::distance;

class Host : public testing::Test {
protected:
  template <typename Action>
  static std::string parameter_refused_by(Action action)
  {
    try {
      action();
    } catch (const InputError &error) {
      return error.parameter();
    }
    return "nothing";
  }

  void SetUp() override
  {
    testing::internal::CaptureStdout();
    testing::internal::CaptureStderr();
  }

  void TearDown() override
  {
    const std::string printed =
        testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr();
    EXPECT_EQ(printed, "");
  }

  std::shared_ptr<dealii::Triangulation<1, 1>> mesh =
      internal::make_mesh(internal::uniform_vertices(10));
  Settings settings;
};

TEST_F(Host, IsWarnedOfTheDefaultStartOfADrivenProblem)
{
  const auto is_warned = [&] {
    const auto all = Solver(*mesh, settings).warnings();
    return std::any_of(all.begin(), all.end(), [](const std::string &warning) {
      return warning.find("Model/Initial condition: it is not set") == 0;
    });
  };
  EXPECT_FALSE(is_warned());
  settings.model.source = 1.;
  EXPECT_TRUE(is_warned());
  settings.model.initial_condition = 0.;
  EXPECT_FALSE(is_warned());
}

TEST_F(Host, KeepsItsMediumIfAFunctionThrowsAtAnyCall)
{
  settings.time.scheme = Scheme::implicit;
  Solver untouched(*mesh, settings);
  untouched.step(0.1);
  int calls_left = 0;
  const Coefficient failing(
      [&](double x, double, double) { return --calls_left == 0 ? throw std::exception() : 9 + x; },
      Coefficient::on_x);
  Solver(*mesh, settings).set_scattering(failing);
  const int n_calls = -calls_left;
  for (const int failing_call : {1, n_calls / 2, n_calls - 1, n_calls}) {
    Solver solver(*mesh, settings);
    calls_left = failing_call;
    EXPECT_ANY_THROW(solver.set_scattering(failing));
    solver.set_absorption(0.);
    solver.step(0.1);
    EXPECT_EQ(solver.fields().density, untouched.fields().density) << failing_call;
  }
}

TEST_F(Host, SuppliesTheNoise)
{
  settings.model.initial_condition = 2.;
  settings.noise.model = brownian_noise();
  settings.time.scheme = Scheme::implicit;
  settings.noise.interpretation = Interpretation::ito;
  Solver solver(*mesh, settings);
  solver.step(0.04, {1.5});
  solver.step(0.09, {-0.5});
  EXPECT_DOUBLE_EQ(solver.time(), 0.13);
  EXPECT_NEAR(solver.fields().mass, 2 * std::exp(0.2 * 1.5 - 0.3 * 0.5 - 0.13 / 2), 1e-13);
  EXPECT_EQ(parameter_refused_by([&] { solver.step(0.1, {1, 2}); }), "normals");
}

TEST_F(Host, ChangesCoefficientsBetweenSteps)
{
  settings.model.epsilon = 0;
  Solver solver(*mesh, settings);
  solver.step(1e-3);
  solver.set_scattering(std::make_shared<dealii::Functions::ConstantFunction<1>>(4.));
  solver.set_source(5.);
  solver.set_absorption(2.);
  solver.step(1e-3);
  const double rate = 1e-3 * std::pow(20 * std::sin(M_PI / 10), 2) / 3;
  const double expected = (1 + 5e-3 - (1 - rate) * (1 - rate / 4)) / (1 + 2e-3);
  EXPECT_NEAR(solver.fields().density[0], expected, 1e-14);

  EXPECT_EQ(parameter_refused_by([&] { solver.set_scattering(-1.); }), "Model/Scattering");
  EXPECT_EQ(parameter_refused_by([&] { solver.step(1); }), "Time/Step");
  EXPECT_EQ(parameter_refused_by([&] { solver.advance_to(1e-3); }), "advance_to");
  EXPECT_NEAR(solver.fields().density[0], expected, 1e-14);
}

TEST_F(Host, GivesAFunctionItsVelocityAndTime)
{
  struct Source : dealii::Function<2> {
    double value(const dealii::Point<2> &point, unsigned /*component*/) const override
    {
      return get_time() * point[1] * point[1];
    }
  };
  settings.model.source = std::make_shared<Source>();
  settings.time.scheme = Scheme::implicit;
  Solver solver(*mesh, settings);
  solver.advance_to(3);
  EXPECT_NEAR(solver.fields().mass, 1 + 4.5 / 3, 1e-11);
}

TEST_F(Host, FollowsTheRealizationsOfItsEnsemble)
{
  settings.noise.model = fourier_noise(3, [](double k) { return 1 / (k + 1); });
  settings.ensemble.realizations = 37;
  settings.ensemble.threads = 2;
  for (const Scheme scheme : {Scheme::smm, Scheme::implicit}) {
    settings.time.scheme = scheme;
    Solver solver(*mesh, settings, MPI_COMM_WORLD);
    double sum = 0;
    double squares = 0;
    for (unsigned realization = 0; realization < 37; ++realization) {
      solver.restart(realization);
      solver.advance_to(0.1);
      sum += solver.fields().density[3];
      squares += std::pow(solver.fields().density[3], 2);
    }
    const auto result = solver.run_ensemble([](const auto &path) { return path[1].density[3]; });
    EXPECT_NEAR(result.statistics[1].mean.density[3], sum / 37, 1e-12);
    EXPECT_NEAR(result.path_function.mean, sum / 37, 1e-12);
    EXPECT_NEAR(result.path_function.standard_error,
                std::sqrt((squares - sum * sum / 37) / 36 / 37), 1e-12);
  }
}

TEST_F(Host, EstimatesItsOwnFunctionOfEachPath)
{
  settings.noise.model = brownian_noise();
  settings.time = {Scheme::implicit, 0.01, 1e-4, {0.25}};
  settings.ensemble.realizations = 4000;
  const Solver solver(*mesh, settings, MPI_COMM_WORLD);
  // The logarithm of the mass is the Brownian motion.
  const Estimate estimate =
      solver.run_ensemble([](const auto &path) { return std::log(path[1].mass); }).path_function;
  EXPECT_NEAR(estimate.mean, 0, 4 * estimate.standard_error);
  EXPECT_NEAR(estimate.standard_error * std::sqrt(4000), 0.5, 4 * 0.5 / std::sqrt(2 * 4000));
}

TEST_F(Host, GetsTheErrorOfOneRankOnAll)
{
  settings.noise.model = brownian_noise();
  const Solver solver(*mesh, settings, MPI_COMM_WORLD);
  int rank = 0;
  int size = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  const auto failing = [&](const auto &) {
    return rank == size - 1 ? throw InputError("Host/Key", "refused") : 0.;
  };
  EXPECT_EQ(parameter_refused_by([&] { solver.run_ensemble(failing); }), "Host/Key");
}

TEST_F(Host, KeepsTwoSolversApart)
{
  Solver alone(*mesh, settings);
  for (int k = 0; k < 5; ++k)
    alone.step(0.01);

  Solver first(*mesh, settings);
  settings.model.epsilon = 0.5;
  settings.solver = {CollisionSolver::petsc, "-ksp_type gmres -pc_type jacobi"};
  Solver second(*mesh, settings);
  for (int k = 0; k < 5; ++k) {
    second.step(0.01);
    first.step(0.01);
  }
  EXPECT_EQ(first.fields().density, alone.fields().density);
  EXPECT_GT(distance(first.fields().density, second.fields().density), 1e-3);
}

TEST_F(Host, GetsAMeshForItsTolerance)
{
  // A foil that only a scan of the host's function can find, and 2 E₃(1) behind it.
  settings.model.scattering = 0.;
  settings.model.absorption = {
      [](double x, double, double) { return x > 0.5 && x < 0.502 ? 500 : 0; }, Coefficient::on_x};
  settings.boundary = {{BoundaryKind::inflow, 4.}, {BoundaryKind::vacuum}};
  settings.time.scheme = Scheme::implicit;
  settings.time.steady = true;
  settings.detectors.probes = {{0.9}};
  const Solver coarse(*mesh, settings, MPI_COMM_WORLD);
  EXPECT_GT(coarse.errors().mesh, 0.01);
  EXPECT_EQ(coarse.run_ensemble().warnings.size(), 1U);
  EXPECT_EQ(&coarse.mesh(), mesh.get());

  settings.accuracy.tolerance = 1e-5;
  for (const bool from_interval : {true, false}) {
    Solver solver = from_interval ? Solver(0, 1, settings, MPI_COMM_WORLD)
                                  : Solver(*mesh, settings, MPI_COMM_WORLD);
    solver.step();
    EXPECT_NEAR(solver.fields().right_outgoing, 0.21938393, 1e-5);
    EXPECT_NEAR(solver.run_ensemble().statistics[0].probes[0].mean, 2 * 0.14849551, 1e-5);
    EXPECT_LT(solver.errors().total, 1e-5);
    EXPECT_EQ(solver.fields().density.size(),
              solver.mesh().n_active_cells() * solver.problem().degree + 1);
  }
}

TEST_F(Host, StepsOverAFlashAndKeepsIt)
{
  settings.model.initial_condition = 0.;
  settings.time = {Scheme::implicit, 0.1, 1e-4, {0.1}};
  Solver solver(*mesh, settings);
  solver.set_source(
      {[](double, double, double t) { return t > 0.51 && t < 0.53 ? 50 : 0; }, Coefficient::on_t});
  solver.advance_to(1);
  EXPECT_NEAR(solver.fields().mass, 1, 1e-12);
  solver.restart();
  while (solver.time() < 1)
    solver.step();
  EXPECT_NEAR(solver.fields().mass, 1, 1e-12);
}

TEST_F(Host, DescribesLayersUnderABeam)
{
  settings.model.scattering = layered({0.25, 0.5}, {1.98, 0.99});
  settings.model.absorption = linear_in_x({0, 0.25, 0.25, 1}, {0.02, 0.02, 0.01, 0.01});
  unsigned n_kernels = 0;
  settings.velocity.kernel =
      varying_kernel({layered({0.3, 1}, {1, 2})}, [&](const std::vector<double> &) {
        ++n_kernels;
        return henyey_greenstein_kernel(0.75);
      });
  settings.boundary = {{BoundaryKind::vacuum, 0., 1.}, {BoundaryKind::vacuum}};
  settings.time.steady = true;
  settings.accuracy.tolerance = 1e-4;
  const Fields fields = Solver(0, 0.75, settings).run_ensemble().statistics[0].mean;
  EXPECT_NEAR(fields.left_outgoing, 0.0760, 1e-4);
  EXPECT_NEAR(fields.right_outgoing, 0.9112, 1e-4);
  EXPECT_NEAR(fields.right_direct, std::exp(-1), 1e-4);
  EXPECT_EQ(n_kernels, 2U);
  EXPECT_EQ(parameter_refused_by([&] { Solver(0, 1, settings); }), "Model/Tables");
}

TEST_F(Host, FollowsStopsAndResumesItsEnsemble)
{
  settings.noise.model = brownian_noise();
  settings.ensemble.realizations = 3000;
  std::atomic<bool> stop = false;
  RunControl control{[&](double fraction) { stop = fraction > 0.3; }, &stop,
                     testing::TempDir() + "micromacro-host-" + std::to_string(getpid())};
  const Solver solver(*mesh, settings);
  EXPECT_THROW(solver.run(control), Interrupted);
  control = {{}, nullptr, control.directory, true};
  EXPECT_EQ(solver.run(control).statistics[1].variance,
            solver.run_ensemble().statistics[1].variance);
  EXPECT_TRUE(std::filesystem::exists(control.directory + "/results.h5"));
  settings.model.scattering = 2.;
  EXPECT_EQ(parameter_refused_by([&] { Solver(*mesh, settings).run(control); }),
            "the mesh or the data");
  std::filesystem::remove_all(control.directory);
}

TEST_F(Host, HoldsTheParametersInItsOwnSubsection)
{
  dealii::ParameterHandler handler;
  handler.enter_subsection("Radiation");
  declare_parameters(handler);
  handler.leave_subsection();
  handler.parse_input_from_string("subsection Radiation\n subsection Model\n"
                                  "set Constants = a=3\n set Source = a^2\n end\n end\n");
  handler.enter_subsection("Radiation");
  const Solver solver(*mesh, parse_parameters(handler));
  EXPECT_NEAR(solver.run_ensemble().statistics[1].mean.mass, 1.9, 1e-13);
  const auto derivative = solver.sensitivity(
      [&](double a) {
        return parse_parameters(handler, {{"a", a}});
      },
      3);
  EXPECT_LT(distance(derivative[1], std::vector(11, 0.6)), 1e-10);
}

} // namespace
} // namespace MicroMacro
