#include "support.h"

#include "algebra/eigenvalues.h"
#include "slab/stability.h"

#include <gtest/gtest.h>

namespace MicroMacro::internal {
namespace {

/// The norm of the noise-free step that belongs to the energy.
double amplification(const SlabUnderTest &on, double step)
{
  const auto stepper = make_stepper(on.equation, step, false);
  const Values weights = on.observer().energy_weights();
  const std::size_t n = weights.size();
  Matrix<double> matrix(n, n);
  Matrix<double> transposed(n, n);
  for (std::size_t j = 0; j < n; ++j) {
    Values unit(n);
    unit[j] = 1 / std::sqrt(weights[j]);
    const Values column = on.advance(stepper, unit);
    for (std::size_t i = 0; i < n; ++i)
      matrix(i, j) = transposed(j, i) = std::sqrt(weights[i]) * column[i];
  }
  return std::sqrt(symmetric_eigensystem(transposed * matrix).values.back());
}

TEST(Stability, TheTelegraphStepHasNormOneUnderItsBound)
{
  for (const double epsilon : {10., 1., 0.1, 1e-2, 1e-4, 1e-10}) {
    Problem problem;
    problem.model.epsilon = epsilon;
    problem.velocity.quadrature = VelocityRule::telegraph;
    const SlabUnderTest on(uniform_vertices(20), problem);
    const double bound = (0.05 * 0.05 / 2 + epsilon * 0.05) / 2;
    for (const double fraction : {0.01, 0.5, 1.})
      EXPECT_NEAR(amplification(on, fraction * bound), 1, 1e-12) << epsilon;
    EXPECT_GT(amplification(on, 3 * bound), 1.1) << epsilon;
  }
}

TEST(Stability, TheAutomaticExplicitStepSuitsEveryKernel)
{
  for (const auto &kernel : {one_group_kernel(), henyey_greenstein_kernel(-0.9),
                             henyey_greenstein_kernel(0.9), fokker_planck_kernel()})
    for (const double epsilon : {1., 0.01}) {
      Problem problem;
      problem.model.epsilon = epsilon;
      problem.velocity = {VelocityRule::gauss, 6, kernel};
      problem.time.scheme = Scheme::explicit_upwind;
      const SlabUnderTest on(uniform_vertices(12), problem);
      const auto stepper = make_stepper(on.equation, proven_step(on.equation), false);
      Values state(on.equation.layout.size());
      state[0] = 1;
      for (int k = 0; k < 200; ++k) {
        const double before = on.energy(state);
        state = on.advance(stepper, state);
        ASSERT_LE(on.energy(state), before * (1 + 1e-12));
      }
    }
}

TEST(Stability, AStepAboveTheTrueLimitBlowsUp)
{
  // The true limits over the proven bound, from a NumPy prototype.
  for (const auto &[epsilon, limit] : {std::pair{1., 2.65}, {0.01, 1.73}, {1e-8, 6.}}) {
    Problem problem;
    problem.model.epsilon = epsilon;
    const SlabUnderTest on(uniform_vertices(200), problem);
    const double bound = proven_step(on.equation);
    Values spike(on.equation.layout.size());
    spike[0] = 1;
    const auto growth = [&](double step) {
      return on.energy(on.advance(make_stepper(on.equation, step, false), spike, {}, 300)) /
             on.energy(spike);
    };
    EXPECT_LT(growth(bound), 1);
    EXPECT_GT(growth(1.3 * limit * bound), 1e20);
    EXPECT_FALSE(is_unstable(on.equation, 0.98 * limit * bound)) << epsilon;
    EXPECT_TRUE(is_unstable(on.equation, 1.02 * limit * bound)) << epsilon;
  }
}

} // namespace
} // namespace MicroMacro::internal
