#include "noise/fourier/fourier_transform.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

namespace MicroMacro::internal {
namespace {

Complex<double> plain(const std::complex<double> &z)
{
  return {z.real(), z.imag()};
}

Complex<double> root_of_unity(std::size_t k, std::size_t n)
{
  return plain(std::polar(1., 2 * M_PI * static_cast<double>(k) / static_cast<double>(n)));
}

/// One prime power in the number of cells. These have no common factor, so each can be treated as
/// an axis with a transform of its own, which needs no twiddle factors against the others (Good and
/// Thomas).
struct PrimePower {
  /// The place of a frequency in the input. The last pass splits the frequencies by their
  /// remainder, the pass before it splits those parts, and so on.
  std::size_t digit_reversed(std::size_t frequency) const
  {
    std::size_t place = 0;
    std::size_t span = size;
    for (auto radix = radices.rbegin(); radix != radices.rend(); ++radix) {
      span /= *radix;
      place += frequency % *radix * span;
      frequency /= *radix;
    }
    return place;
  }

  std::size_t size = 1;
  std::vector<std::size_t> radices;
};

std::vector<PrimePower> axes_of(std::size_t n)
{
  if (n == 1)
    return {{1, {1}}};
  std::vector<PrimePower> axes;
  for (std::size_t prime = 2; n > 1; ++prime) {
    if (n % prime == 0)
      axes.emplace_back();
    while (n % prime == 0) {
      const std::size_t radix = prime == 2 ? std::gcd(n, std::size_t{8}) : prime;
      axes.back().radices.push_back(radix);
      axes.back().size *= radix;
      n /= radix;
    }
  }
  return axes;
}

/// At each site a pass costs about its radix, and the plain sum costs the number of modes.
bool is_worth_a_transform(const std::vector<PrimePower> &axes, std::size_t n_modes)
{
  std::size_t cost = 0;
  for (const PrimePower &axis : axes)
    for (const std::size_t radix : axis.radices) {
      if (radix > FourierPlan::largest_radix)
        return false;
      cost += radix;
    }
  return cost <= n_modes;
}

/// The pass that joins the transforms of length @p span along an axis, @p radix at a time. One step
/// along the axis is n/size cells.
FourierPlan::Pass plan_pass(std::size_t n, const PrimePower &axis, std::size_t span,
                            std::size_t radix)
{
  FourierPlan::Pass pass{radix, {}, {}, {}};
  for (std::size_t k = 0; k < radix; ++k)
    pass.roots.push_back(root_of_unity(k, radix));
  // The first cell of each butterfly, and its place in its span.
  std::vector<std::pair<std::size_t, std::size_t>> starts;
  const std::size_t stride = n / axis.size;
  for (std::size_t origin = 0; origin < n; origin += axis.size)
    for (std::size_t block = 0; block < axis.size; block += span * radix)
      for (std::size_t j = 0; j < span; ++j)
        starts.emplace_back((origin + (block + j) * stride) % n, j);
  // In this order a long transform streams through memory.
  std::sort(starts.begin(), starts.end());
  for (const auto &[start, j] : starts)
    for (std::size_t k = 0; k < radix; ++k) {
      pass.cells.push_back((start + k * span * stride) % n);
      if (span > 1)
        pass.twiddles.push_back(root_of_unity(j * k, span * radix));
    }
  return pass;
}

/// For each frequency, its entry in the @p first pass.
std::vector<std::uint32_t> entries_of_frequencies(const std::vector<PrimePower> &axes,
                                                  const FourierPlan::Pass &first)
{
  const std::size_t n = first.cells.size();
  std::vector<std::uint32_t> entry_of_cell(n);
  for (std::size_t entry = 0; entry < n; ++entry)
    entry_of_cell[first.cells[entry]] = entry;
  std::vector<std::uint32_t> entries;
  for (std::size_t frequency = 0; frequency < n; ++frequency) {
    std::size_t cell = 0;
    for (const PrimePower &axis : axes)
      cell += axis.digit_reversed(frequency) * (n / axis.size);
    entries.push_back(entry_of_cell[cell % n]);
  }
  return entries;
}

} // namespace

std::optional<FourierPlan> plan_transform(const FourierNoise &noise, double amplitude,
                                          const NoiseSites &sites)
{
  const auto periods = noise.whole_periods(sites.length);
  const std::size_t n = sites.equal_cells;
  if (n == 0 || !periods)
    return std::nullopt;
  const auto axes = axes_of(n);
  if (!is_worth_a_transform(axes, noise.n_modes()))
    return std::nullopt;
  FourierPlan plan;
  for (const PrimePower &axis : axes) {
    std::size_t span = 1;
    for (const std::size_t radix : axis.radices) {
      plan.passes.push_back(plan_pass(n, axis, span, radix));
      span *= radix;
    }
  }

  const auto entries = entries_of_frequencies(axes, plan.passes.front());
  const auto signed_n = static_cast<long>(n);
  const auto stride = static_cast<std::size_t>((*periods % signed_n + signed_n) % signed_n);
  const std::complex<double> i(0, 1);
  for (std::size_t node = 0; node < sites.sites_per_cell; node += 2) {
    auto &waves = plan.waves.emplace_back();
    waves.push_back({0, {0, 0}, {amplitude * noise.spectrum[0], 0}});
    for (std::uint32_t k = 1; k < noise.spectrum.size(); ++k) {
      // The pair of modes is q(k) Re[(1 − i)(ξ₊ + iξ₋) exp(ikωx)].
      const auto wave_at = [&](double x) {
        return amplitude * noise.spectrum[k] / 2 * (1. - i) *
               std::polar(1., k * noise.wavenumber(sites.length) * x);
      };
      const auto at_node = wave_at(sites.x[node]);
      const auto at_point = wave_at(sites.x[node + 1]);
      const std::size_t frequency = k * stride % n;
      waves.push_back({entries[frequency], {2 * k - 1, 2 * k}, plain(at_node + i * at_point)});
      // The wave −k has ξ₊ − iξ₋, which is −i (ξ₋ + iξ₊).
      waves.push_back({entries[(n - frequency) % n],
                       {2 * k, 2 * k - 1},
                       plain(std::conj(at_point) - i * std::conj(at_node))});
    }
    waves.push_back({static_cast<std::uint32_t>(n), {}, {}});
    std::stable_sort(waves.begin(), waves.end(),
                     [](const auto &a, const auto &b) { return a.entry < b.entry; });
  }
  return plan;
}

} // namespace MicroMacro::internal
