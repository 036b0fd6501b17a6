#pragma once

// The two halves of the Box-Muller transform, on registers.
//
// SLEEF has a logarithm and a sine, but only behind calls, and for any argument. These know their
// ranges and are inlined, which takes a fifth off the cost of a normal.

#include "machine/pack_math.h"

#include <cmath>

namespace MicroMacro::internal {
inline namespace MICROMACRO_LANES {

/// The first terms of a power series.
template <std::size_t n_terms>
struct Series {
  /// @p ratio gives coefficient k divided by coefficient k − 1.
  template <typename Ratio>
  constexpr Series(double first, Ratio ratio)
  {
    coefficients[0] = first;
    for (std::size_t k = 1; k < n_terms; ++k)
      coefficients[k] = coefficients[k - 1] * ratio(static_cast<double>(k));
  }

  Register operator()(Register x) const
  {
    Register sum = coefficients[n_terms - 1] * x + coefficients[n_terms - 2];
#pragma GCC unroll 16
    for (std::size_t k = 3; k <= n_terms; ++k)
      sum = sum * x + coefficients[n_terms - k];
    return sum;
  }

  double coefficients[n_terms] = {};
};

/// √(−2 ln u), for a normal number u in (0, 1].
inline Register normal_radius(Register u)
{
  // u = m / 2ⁿ with m within √2 of 1, and ln m = 2 artanh s with |s| < 0.172.
  constexpr std::uint64_t bits_of_root_two = 0x3ff6a09e667f3bcdU;
  constexpr std::uint64_t bits_of_two_to_52 = 0x4330000000000000U;
  const IntegerRegister n = (bits_of_root_two - bits_of(u)) >> 52U;
  const Register m = from_bits(bits_of(u) + (n << 52U));
  const Register halvings = from_bits(n | bits_of_two_to_52) - 0x1p52;
  const Register s = (1. - m) / (1. + m);
  constexpr Series<10> four_artanh_over_s(4, [](auto k) { return (2 * k - 1) / (2 * k + 1); });
  return square_root(s * four_artanh_over_s(s * s) + 2 * M_LN2 * halvings);
}

struct Direction {
  Register cosine;
  Register sine;
};

/// The cosine and the sine of the angle 2πt, for t in [1, 2], with an error below 2e-15.
inline Direction direction_after_turns(Register t)
{
  // The series are for a quarter of the angle 2πx, which is then doubled twice, so that no lane has
  // to choose an octant. The sines of the smaller angles are kept multiplied by 2.
  static constexpr double square = -M_PI * M_PI / 4;
  constexpr Series<8> two_sines_over_x(M_PI, [](auto k) { return square / (2 * k * (2 * k + 1)); });
  constexpr Series<9> two_cosines(2, [](auto k) { return square / (2 * k * (2 * k - 1)); });
  const Register x = t - 1.5;
  const Register quarter_sine = x * two_sines_over_x(x * x);
  const Register half_sine = quarter_sine * two_cosines(x * x);
  const Register half_cosine = 1. - 0.5 * quarter_sine * quarter_sine;
  return {0.5 * half_sine * half_sine - 1., -half_sine * half_cosine};
}

} // namespace MICROMACRO_LANES
} // namespace MicroMacro::internal
