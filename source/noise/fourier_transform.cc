#include "noise/fourier_transform.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

namespace MicroMacro::internal {
namespace {

std::vector<std::size_t> radices_of(std::size_t size)
{
  std::vector<std::size_t> radices;
  for (; size % 4 == 0; size /= 4)
    radices.push_back(4);
  for (std::size_t prime = 2; size > 1; ++prime)
    for (; size % prime == 0; size /= prime)
      radices.push_back(prime);
  return radices;
}

/// The last pass splits the frequencies by their remainder, the one before it those parts, …
std::size_t digit_reversed(std::size_t frequency, const FourierPlan &plan)
{
  std::size_t place = 0;
  std::size_t span = plan.n_cells;
  for (auto radix = plan.radices.rbegin(); radix != plan.radices.rend(); ++radix) {
    span /= *radix;
    place += frequency % *radix * span;
    frequency /= *radix;
  }
  return place;
}

Complex<double> plain(const std::complex<double> &z)
{
  return {z.real(), z.imag()};
}

} // namespace

std::optional<FourierPlan> plan_transform(const FourierNoise &noise, double amplitude,
                                          const NoiseSites &sites)
{
  const double length = sites.length;
  const auto periods = noise.whole_periods(length);
  const std::size_t n = sites.equal_cells;
  if (n == 0)
    return std::nullopt;
  FourierPlan plan{n, radices_of(n), {}, amplitude * noise.spectrum[0], {}};
  const auto &radices = plan.radices;
  if (!periods ||
      std::accumulate(radices.begin(), radices.end(), std::size_t{0}) > noise.n_modes() ||
      std::any_of(radices.begin(), radices.end(),
                  [](std::size_t radix) { return radix > FourierPlan::largest_radix; }))
    return std::nullopt;

  for (std::size_t j = 0; j < n; ++j)
    plan.roots.push_back(
        plain(std::polar(1., 2 * M_PI * static_cast<double>(j) / static_cast<double>(n))));
  const auto signed_n = static_cast<long>(n);
  const auto stride = static_cast<std::size_t>((*periods % signed_n + signed_n) % signed_n);
  const std::complex<double> i(0, 1);
  plan.waves.resize(sites.sites_per_cell / 2);
  for (std::size_t q = 0; q < plan.waves.size(); ++q)
    for (std::size_t k = 1; k < noise.spectrum.size(); ++k) {
      // The pair of modes is q(k) Re[(1 − i)(ξ₊ + iξ₋) exp(ikωx)].
      const auto wave_at = [&](double x) {
        return amplitude * noise.spectrum[k] / 2 * (1. - i) *
               std::polar(1., static_cast<double>(k) * noise.wavenumber(length) * x);
      };
      const auto at_node = wave_at(sites.x[2 * q]);
      const auto at_point = wave_at(sites.x[2 * q + 1]);
      const std::size_t frequency = k * stride % n;
      plan.waves[q].push_back(
          {digit_reversed(frequency, plan), digit_reversed((n - frequency) % n, plan),
           plain(at_node + i * at_point), plain(std::conj(at_node) + i * std::conj(at_point))});
    }
  return plan;
}

} // namespace MicroMacro::internal
