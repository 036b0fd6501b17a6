#include "noise/box_muller.h"

#include <gtest/gtest.h>

namespace MicroMacro::internal {
namespace {

TEST(Noise, TheRadiusIsRightForEveryExponent)
{
  const auto expect_right = [](double u) {
    const long double exact = std::sqrt(-2 * std::log(static_cast<long double>(u)));
    ASSERT_NEAR(normal_radius(u - Register{})[0], exact, 6e-16 * exact) << u;
  };
  expect_right(1);
  for (int exponent = 1; exponent <= 52; ++exponent) {
    const double power = std::ldexp(1., -exponent);
    expect_right(1 - power);
    for (const double end : {M_SQRT2, std::nextafter(M_SQRT2, 0), std::nextafter(M_SQRT2, 2)})
      expect_right(end * power);
    for (int k = 0; k < 999; ++k)
      expect_right((1 + k / 999.) * power);
  }
}

TEST(Noise, TheDirectionIsRightAllAround)
{
  const long double turn = 2 * std::acos(-1.L);
  for (int k = 0; k <= 80'000; ++k) {
    const double t = 1 + k / 80'000.;
    const Direction direction = direction_after_turns(t - Register{});
    ASSERT_NEAR(direction.cosine[0], std::cos(turn * (t - 1)), 2e-15) << t;
    ASSERT_NEAR(direction.sine[0], std::sin(turn * (t - 1)), 2e-15) << t;
  }
}

} // namespace
} // namespace MicroMacro::internal
