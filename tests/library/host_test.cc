// The public interface, as a host program uses it. These tests also run on two ranks.

#include "support.h"

#include "slab/elements.h"

#include <micromacro/driver/solver.h>

#include <deal.II/base/function.h>
#include <deal.II/base/parameter_handler.h>

#include <gtest/gtest.h>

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
