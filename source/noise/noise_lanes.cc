#include "noise/noise_kernels.h"

#include "base/pack_math.h"

#include <Random123/philox.h>

namespace MicroMacro::internal {
namespace {

constexpr std::uint64_t low_half = 0xffffffffU;

struct RandomBits {
  IntegerRegister first;
  IntegerRegister second;
};

/// Random123's Philox4x32-10 with a counter in each lane, which Random123 itself does not offer.
/// The counter is (pair of modes, realization, draw), and the key is the seed. Each 32-bit word
/// lies in the low half of a 64-bit lane, and the high half is ignored.
inline RandomBits philox(std::uint64_t seed, std::uint64_t pair, IntegerRegister realization,
                         std::uint64_t draw)
{
  const IntegerRegister zero{};
  IntegerRegister words[4] = {zero + pair, realization, zero + draw, zero + (draw >> 32U)};
#pragma GCC unroll 10
  for (std::uint64_t round = 0; round < PHILOX4x32_DEFAULT_ROUNDS; ++round) {
    const IntegerRegister first = wide_product(words[0], zero + PHILOX_M4x32_0);
    const IntegerRegister second = wide_product(words[2], zero + PHILOX_M4x32_1);
    words[0] = (second >> 32U) ^ words[1] ^ (seed + round * PHILOX_W32_0);
    words[1] = second;
    words[2] = (first >> 32U) ^ words[3] ^ ((seed >> 32U) + round * PHILOX_W32_1);
    words[3] = first;
  }
  return {(words[0] << 32U) | (words[1] & low_half), (words[2] << 32U) | (words[3] & low_half)};
}

/// Uniform in [1, 2), from the high 52 bits.
inline Register as_mantissa(IntegerRegister bits)
{
  return reinterpret_cast<Register>((bits >> 12U) | 0x3ff0000000000000U);
}

/// Box-Muller. The calls to SLEEF have their own loops, which keeps Philox's keys in registers.
void draw_once(const Draws &draws, std::uint64_t draw, std::size_t n_pairs, Pack *normals)
{
  for (std::size_t r = 0; r < n_registers; ++r) {
    IntegerRegister realization{};
    for (std::size_t lane = 0; lane < register_lanes; ++lane)
      realization[lane] = draws.first_realization + r * register_lanes + lane;
    for (std::size_t pair = 0; pair < n_pairs; ++pair) {
      const RandomBits bits = philox(draws.seed, pair, realization, draw);
      normals[2 * pair].parts[r] = 2. - as_mantissa(bits.first);
      normals[2 * pair + 1].parts[r] = 2. * as_mantissa(bits.second) - 2.;
    }
  }
  for (std::size_t pair = 0; pair < n_pairs; ++pair)
    for (auto &part : normals[2 * pair].parts)
      part = logarithm(part);
  for (std::size_t pair = 0; pair < n_pairs; ++pair)
    for (std::size_t r = 0; r < n_registers; ++r) {
      const SineAndCosine direction = sine_and_cosine_pi(normals[2 * pair + 1].parts[r]);
      const Register radius = square_root(-2. * normals[2 * pair].parts[r]);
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
