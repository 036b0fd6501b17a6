// What must hold for any mesh, kernel and data, on seeded random ones.

#include "support.h"

#include "slab/stability.h"

#include <gtest/gtest.h>

#include <random>

namespace MicroMacro::internal {
namespace {

class RandomCase {
public:
  explicit RandomCase(unsigned seed) : generator(seed) {}

  double uniform(double low, double high)
  {
    return low + (high - low) * static_cast<double>(generator()) / 0x1p32;
  }

  template <typename Item>
  Item one_of(std::initializer_list<Item> items)
  {
    return items.begin()[generator() % items.size()];
  }

  Values values(std::size_t size, double low, double high)
  {
    Values drawn(size);
    std::generate(drawn.begin(), drawn.end(), [&] { return uniform(low, high); });
    return drawn;
  }

  /// Neighbouring cells differ by up to a factor of 30.
  Values vertices()
  {
    Values x = {uniform(-1, 1)};
    for (int cells = one_of({1, 2, 3, 7, 12}); cells > 0; --cells)
      x.push_back(x.back() + 0.01 * std::pow(30, uniform(0, 1)));
    return x;
  }

  /// Periodic, without noise, absorption or source, and with rough data.
  Problem problem(Scheme scheme)
  {
    Problem drawn;
    drawn.time.scheme = scheme;
    drawn.model.epsilon = scheme == Scheme::explicit_upwind ? uniform(0.05, 2)
                                                            : one_of({3., 1., 0.1, 1e-3, 1e-9, 0.});
    drawn.model.scattering = rough(0.1, 10, Coefficient::on_x);
    drawn.model.initial_condition = rough(-1, 2, Coefficient::on_v);
    drawn.velocity.quadrature =
        one_of({VelocityRule::gauss, VelocityRule::double_gauss, VelocityRule::telegraph});
    drawn.velocity.points =
        drawn.velocity.quadrature == VelocityRule::gauss ? one_of({3, 4, 9, 16}) : 6;
    drawn.velocity.kernel =
        one_of({one_group_kernel(), henyey_greenstein_kernel(uniform(-0.9, 0.9)),
                fokker_planck_kernel(), legendre_kernel(values(3, -0.3, 0.6)),
                function_kernel([a = uniform(0, 3)](double v, double w) {
                  return std::exp(a * (v + w)) / 5;
                })});
    drawn.degree = scheme == Scheme::implicit ? one_of({1, 2, 3, 4, 5, 6}) : 1;
    return drawn;
  }

  Coefficient rough(double low, double high, Coefficient::Dependence dependence)
  {
    const double v_weight = dependence == Coefficient::on_v ? 31 : 0;
    return {[=, phase = uniform(0, 7)](double x, double v, double) {
              return low + (high - low) * std::pow(std::sin(977 * x + v_weight * v + phase), 2);
            },
            dependence};
  }

private:
  std::mt19937 generator;
};

/// Calls check(random, discretization, stepper) for many cases of each scheme.
template <typename Check>
void for_random_cases(Check check)
{
  for (unsigned seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    RandomCase random(seed);
    const Problem problem = random.problem(static_cast<Scheme>(seed % 4));
    const SlabUnderTest on(random.vertices(), problem);
    check(random, on,
          make_stepper(on.equation, std::min(proven_step(on.equation), 1e-2), seed % 5 == 0));
  }
}

TEST(Properties, MassIsConserved)
{
  for_random_cases([](RandomCase &, const SlabUnderTest &on, const Stepper<double> &stepper) {
    const Values start = on.equation.initial_state();
    EXPECT_NEAR(on.observer().fields(0, on.advance(stepper, start, {}, 20)).mass,
                on.observer().fields(0, start).mass, 1e-11);
  });
}

TEST(Properties, TheMicroPartKeepsAnAverageOfZero)
{
  for_random_cases([](RandomCase &random, const SlabUnderTest &on, const auto &stepper) {
    const StateLayout &layout = on.equation.layout;
    const Values state = on.advance(stepper, on.equation.initial_state(),
                                    random.values(stepper.mean_factor.size(), 0.9, 1.1), 20);
    const double size = std::max(1., distance(state, Values(state.size())));
    for (std::size_t q = 0; q < layout.n_points && layout.n_velocities > 0; ++q)
      EXPECT_NEAR(on.equation.velocities.average(&state[layout.micro(q, 0)]), 0, 1e-11 * size);
  });
}

TEST(Properties, AStepIsLinear)
{
  for_random_cases([](RandomCase &random, const SlabUnderTest &on, const auto &stepper) {
    const Values factor = random.values(stepper.mean_factor.size(), 0.5, 1.5);
    const Values a = on.equation.initial_state();
    const Values b = on.advance(stepper, a);
    const auto combined = [](Values x, const Values &y) {
      for (std::size_t k = 0; k < x.size(); ++k)
        x[k] = 2 * x[k] - 3 * y[k];
      return x;
    };
    const Values together = on.advance(stepper, combined(a, b), factor);
    EXPECT_LT(distance(together,
                       combined(on.advance(stepper, a, factor), on.advance(stepper, b, factor))),
              1e-10 * std::max(1., distance(together, Values(a.size()))));
  });
}

TEST(Properties, TheImplicitEnergyNeverGrows)
{
  for (unsigned seed = 0; seed < 600; ++seed) {
    SCOPED_TRACE(seed);
    RandomCase random(seed);
    Problem problem = random.problem(Scheme::implicit);
    if (seed % 4 != 0)
      for (BoundaryEnd *end : {&problem.boundary.left, &problem.boundary.right})
        end->kind =
            random.one_of({BoundaryKind::vacuum, BoundaryKind::inflow, BoundaryKind::reflecting});
    if (seed % 3 == 0)
      problem.model.absorption = random.rough(0, 5, Coefficient::on_x);
    const bool has_voids = seed % 5 == 0 && problem.model.epsilon >= 0.1;
    if (has_voids)
      problem.model.scattering = {[](double x, double, double) { return std::sin(40 * x) > 0; },
                                  Coefficient::on_x};
    const SlabUnderTest on(random.vertices(), problem);
    for (const double step : {1e-6, 1e-3, 0.1, 10., 1e3}) {
      const auto stepper = make_stepper(on.equation, step, false);
      // A void has stationary states beside the constant, whose rounding grows with the step.
      const double rounding = 1e-12 + (has_voids ? 1e-9 * step : 0);
      Values state = on.equation.initial_state();
      for (int k = 0; k < 4; ++k) {
        const double before = on.energy(state);
        state = on.advance(stepper, state);
        ASSERT_LE(on.energy(state), before * (1 + rounding)) << "step " << step;
      }
    }
  }
}

} // namespace
} // namespace MicroMacro::internal
