#include "noise/noise_kernels.h"

#include "noise/box_muller.h"

#include <Random123/philox.h>

namespace MicroMacro::internal {
namespace {

constexpr std::uint64_t low_half = 0xffffffffU;

/// The rounds of one counter wait for each other, so several counters go through them together.
constexpr std::size_t interleaved = n_registers == 1 ? 4 : 2;

/// Philox's four 32-bit words. Each lies in the low half of a 64-bit lane, whose high half is
/// ignored.
using Counter = IntegerRegister[4];

/// Random123's Philox4x32-10 with a counter in each lane, which Random123 itself does not offer.
inline void philox(std::uint64_t key, Counter (&counters)[interleaved])
{
  const IntegerRegister zero{};
#pragma GCC unroll 10
  for (std::uint64_t round = 0; round < PHILOX4x32_DEFAULT_ROUNDS; ++round)
#pragma GCC unroll 4
    for (Counter &words : counters) {
      const IntegerRegister first = wide_product(words[0], zero + PHILOX_M4x32_0);
      const IntegerRegister second = wide_product(words[2], zero + PHILOX_M4x32_1);
      words[0] = (second >> 32U) ^ words[1] ^ (key + round * PHILOX_W32_0);
      words[1] = second;
      words[2] = (first >> 32U) ^ words[3] ^ ((key >> 32U) + round * PHILOX_W32_1);
      words[3] = first;
    }
}

/// A uniform number in [1, 2), from the high 52 bits of two words.
inline Register as_mantissa(IntegerRegister high, IntegerRegister low)
{
  const IntegerRegister bits = (high << 32U) | (low & low_half);
  return from_bits((bits >> 12U) | 0x3ff0000000000000U);
}

/// Draws one number in (0, 1] and one in [1, 2) for each pair of modes. The counter is (pair,
/// realization, draw), and the key is the seed.
void draw_uniforms(const Draws draws, std::uint64_t draw, std::size_t n_pairs, Pack *uniforms)
{
  const IntegerRegister zero{};
  for (std::size_t r = 0; r < n_registers; ++r) {
    IntegerRegister realization{};
    for (std::size_t lane = 0; lane < register_lanes; ++lane)
      realization[lane] = draws.first_realization + r * register_lanes + lane;
    for (std::size_t pair = 0; pair < n_pairs; pair += interleaved) {
      Counter words[interleaved];
#pragma GCC unroll 4
      for (std::size_t i = 0; i < interleaved; ++i) {
        words[i][0] = zero + (pair + i);
        words[i][1] = realization;
        words[i][2] = zero + draw;
        words[i][3] = zero + (draw >> 32U);
      }
      philox(draws.seed, words);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < interleaved; ++i) {
        // Counters past the last pair write to the first pair of their round, which is overwritten
        // after them.
        const std::size_t k = interleaved - 1 - i;
        Pack *out = uniforms + 2 * (pair + k < n_pairs ? pair + k : pair);
        out[0].parts[r] = 2. - as_mantissa(words[k][0], words[k][1]);
        out[1].parts[r] = as_mantissa(words[k][2], words[k][3]);
      }
    }
  }
}

/// Draws one set of normals, by the Box-Muller transform.
void draw_once(const Draws &draws, std::uint64_t draw, std::size_t n_pairs, Pack *normals)
{
  draw_uniforms(draws, draw, n_pairs, normals);
  for (std::size_t pair = 0; pair < n_pairs; ++pair)
    for (std::size_t r = 0; r < n_registers; ++r) {
      const Direction direction = direction_after_turns(normals[2 * pair + 1].parts[r]);
      const Register radius = normal_radius(normals[2 * pair].parts[r]);
      normals[2 * pair].parts[r] = radius * direction.cosine;
      normals[2 * pair + 1].parts[r] = radius * direction.sine;
    }
}

void draw_normals(const Draws &draws, std::size_t n_pairs, Lanes *normals, Lanes *scratch)
{
  Pack *sums = as_packs(normals);
  draw_once(draws, draws.first, n_pairs, sums);
  if (draws.count == 1)
    return;
  for (unsigned i = 1; i < draws.count; ++i) {
    draw_once(draws, draws.first + i, n_pairs, as_packs(scratch));
    for (std::size_t k = 0; k < 2 * n_pairs; ++k)
      sums[k] += as_packs(scratch)[k];
  }
  const double scale = 1 / __builtin_sqrt(draws.count);
  for (std::size_t k = 0; k < 2 * n_pairs; ++k)
    sums[k] *= scale;
}

void sum_modes(const StripMatrix<double> &modes, const double *variance, const FactorLaw &law,
               const Lanes *normals, Lanes *factor)
{
  const double root = __builtin_sqrt(law.step);
  modes.multiply(as_packs(normals), [&](std::size_t site, const Pack &sum) {
    as_packs(factor)[site] = (law.offset + law.variance_weight * variance[site]) + root * sum;
  });
}

void exponentiate(std::size_t size, Lanes *values)
{
  for (std::size_t i = 0; i < size; ++i)
    for (auto &part : as_packs(values)[i].parts)
      part = exponential(part);
}

} // namespace

template <>
NoiseKernels NoiseKernels::compiled_for<compiled_set>()
{
  return {internal::draw_normals, internal::sum_modes, internal::exponentiate};
}

} // namespace MicroMacro::internal
