#include "ensemble/moments/covariance_kernels.h"

#include "machine/pack.h"

#include <utility>

namespace MicroMacro::internal {
namespace {

/// How many tiles are fetched ahead. Tiles that lie far apart defeat the processor's own
/// prefetching.
constexpr std::size_t tiles_ahead = 4;

/// Alternates the lanes of a and b, from lane @p first on.
template <std::size_t first, std::size_t... lanes>
inline Register interleave(Register a, Register b, std::index_sequence<lanes...> /*lanes*/)
{
  return __builtin_shufflevector(a, b, (first + lanes / 2 + lanes % 2 * register_lanes)...);
}

/// Transposes a square of registers by shuffling its rows like cards, log₂(side) times.
inline void transpose(Register (&rows)[register_lanes])
{
  constexpr std::size_t half = register_lanes / 2;
  constexpr std::make_index_sequence<register_lanes> lanes;
#pragma GCC unroll 3
  for (std::size_t round = 1; round < register_lanes; round *= 2) {
    Register mixed[register_lanes];
    for (std::size_t i = 0; i < half; ++i) {
      mixed[2 * i] = interleave<0>(rows[i], rows[i + half], lanes);
      mixed[2 * i + 1] = interleave<half>(rows[i], rows[i + half], lanes);
    }
    for (std::size_t i = 0; i < register_lanes; ++i)
      rows[i] = mixed[i];
  }
}

void gather_transposed(const Lanes *tiles, std::size_t stride, std::size_t n_tiles, Lanes *panel)
{
  for (std::size_t t = 0; t < n_tiles; ++t) {
    for (std::size_t row = 0; row < n_lanes && t + tiles_ahead < n_tiles; ++row)
      __builtin_prefetch(tiles + (t + tiles_ahead) * stride + row);
    const Pack *in = as_packs(tiles + t * stride);
    Pack *out = as_packs(panel + t * n_lanes);
    for (std::size_t a = 0; a < n_registers; ++a)
      for (std::size_t b = 0; b < n_registers; ++b) {
        Register square[register_lanes];
        for (std::size_t i = 0; i < register_lanes; ++i)
          square[i] = in[a * register_lanes + i].parts[b];
        transpose(square);
        for (std::size_t i = 0; i < register_lanes; ++i)
          out[b * register_lanes + i].parts[a] = square[i];
      }
  }
}

void scatter(const Lanes *panel, std::size_t stride, std::size_t n_tiles, Lanes *tiles)
{
  for (std::size_t t = 0; t < n_tiles; ++t)
    for (std::size_t row = 0; row < n_lanes; ++row)
      as_packs(tiles)[t * stride + row] = as_packs(panel)[t * n_lanes + row];
}

void weigh_by_noise(const SecondMomentPanel &panel, double scale, Lanes *out)
{
  const Pack column_means = *as_packs(&panel.column_means);
  for (std::size_t k = 0; k < panel.size; ++k)
    as_packs(out)[k] = scale * as_packs(panel.noise_covariance)[panel.sites[k]] *
                       (as_packs(panel.covariance)[k] + panel.mean[k] * column_means);
}

void add(const Lanes *term, std::size_t size, Lanes *sum)
{
  for (std::size_t k = 0; k < size; ++k)
    as_packs(sum)[k] += as_packs(term)[k];
}

} // namespace

template <>
CovarianceKernels CovarianceKernels::compiled_for<compiled_set>()
{
  return {internal::gather_transposed, internal::scatter, internal::weigh_by_noise, internal::add};
}

} // namespace MicroMacro::internal
