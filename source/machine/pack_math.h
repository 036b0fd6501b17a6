#pragma once

// The functions of one register that the noise needs: SLEEF's and the processor's on x86-64, and
// libm's elsewhere.

#include "machine/pack.h"

#ifdef __x86_64__
#include <immintrin.h>
#include <sleef.h>
#else
#include <cmath>
#endif

namespace MicroMacro::internal {
inline namespace MICROMACRO_LANES {

inline IntegerRegister bits_of(Register x)
{
  return reinterpret_cast<IntegerRegister>(x);
}

inline Register from_bits(IntegerRegister bits)
{
  return reinterpret_cast<Register>(bits);
}

#ifdef __x86_64__

#if defined(MICROMACRO_LANES_avx512)
#define MICROMACRO_SLEEF(name, accuracy) Sleef_##name##d8_##accuracy##avx512f
#define MICROMACRO_SQRT(x) _mm512_maskz_sqrt_pd(0xff, x)
#define MICROMACRO_WIDE_PRODUCT(a, b) _mm512_maskz_mul_epu32(0xff, __m512i(a), __m512i(b))
#elif defined(MICROMACRO_LANES_avx2)
#define MICROMACRO_SLEEF(name, accuracy) Sleef_##name##d4_##accuracy##avx2
#define MICROMACRO_SQRT(x) _mm256_sqrt_pd(x)
#define MICROMACRO_WIDE_PRODUCT(a, b) _mm256_mul_epu32(__m256i(a), __m256i(b))
#else
#define MICROMACRO_SLEEF(name, accuracy) Sleef_##name##d2_##accuracy##sse2
#define MICROMACRO_SQRT(x) _mm_sqrt_pd(x)
#define MICROMACRO_WIDE_PRODUCT(a, b) _mm_mul_epu32(__m128i(a), __m128i(b))
#endif

inline Register exponential(Register x)
{
  return MICROMACRO_SLEEF(exp, u10)(x);
}

inline Register square_root(Register x)
{
  return MICROMACRO_SQRT(x);
}

/// The 64-bit products of the low 32 bits.
inline IntegerRegister wide_product(IntegerRegister a, IntegerRegister b)
{
  return reinterpret_cast<IntegerRegister>(MICROMACRO_WIDE_PRODUCT(a, b));
}

#else

template <typename Function>
Register for_each_lane(Register x, Function function)
{
  for (std::size_t lane = 0; lane < register_lanes; ++lane)
    x[lane] = function(x[lane]);
  return x;
}

inline Register exponential(Register x)
{
  return for_each_lane(x, [](double y) { return std::exp(y); });
}

inline Register square_root(Register x)
{
  return for_each_lane(x, [](double y) { return std::sqrt(y); });
}

inline IntegerRegister wide_product(IntegerRegister a, IntegerRegister b)
{
  return (a & 0xffffffffU) * (b & 0xffffffffU);
}

#endif

} // namespace MICROMACRO_LANES
} // namespace MicroMacro::internal
