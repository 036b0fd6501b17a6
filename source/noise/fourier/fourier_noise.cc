#include "noise/fourier/fourier_noise.h"

#include "base/limits.h"
#include "input/section_scope.h"
#include "machine/resources.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>

namespace MicroMacro {
namespace internal {
namespace {

std::optional<double> read_wavenumber(const ParameterSection &section)
{
  if (is_automatic(section, "Base wavenumber"))
    return std::nullopt;
  return section.number("Base wavenumber");
}

} // namespace

void FourierNoise::declare_parameters(const ParameterSection &section)
{
  section.declare(
      "Highest mode", "auto",
      "K. A slab has 2K + 1 modes. `auto` is 100, or 4 in two dimensions and 2 in three.");
  section.declare("Spectrum", "1/(k+1)", "q, in k, which is the length of the wave vector.");
  section.declare("Base wavenumber", "auto", "omega. `auto` is 2*pi/length.");
}

FourierNoise::FourierNoise(std::uint64_t highest_mode,
                           const std::function<double(double)> &spectrum,
                           std::optional<double> base_wavenumber)
    : spectrum_of_length(spectrum), base_wavenumber(base_wavenumber)
{
  limits::require_range("Noise/Fourier/Highest mode", highest_mode, 0, limits::fourier_modes);
  if (base_wavenumber && !(std::abs(*base_wavenumber) < 1e100))
    throw InputError("Noise/Fourier/Base wavenumber", "its size must be below 1e100");
  for (std::uint64_t k = 0; k <= highest_mode; ++k)
    this->spectrum.push_back(spectrum(static_cast<double>(k)));
}

FourierNoise::FourierNoise(const ParameterSection &section)
    : FourierNoise(read_count(section, "Highest mode", {100, 4, 2}, 0, limits::fourier_modes),
                   section.expression("Spectrum", {"k"}), read_wavenumber(section))
{
}

std::vector<std::vector<double>> FourierNoise::modes(const std::vector<double> &x,
                                                     double length) const
{
  std::vector<std::vector<double>> values(n_modes(), std::vector<double>(x.size(), spectrum[0]));
  for (std::size_t k = 1; k < spectrum.size(); ++k)
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double phase = static_cast<double>(k) * wavenumber(length) * x[i];
      values[2 * k - 1][i] = spectrum[k] * (std::cos(phase) + std::sin(phase));
      values[2 * k][i] = spectrum[k] * (std::cos(phase) - std::sin(phase));
    }
  return values;
}

std::vector<std::vector<double>>
FourierNoise::modes_in_space(const std::vector<std::array<double, 3>> &points,
                             const std::vector<double> &sides) const
{
  const auto highest = static_cast<long>(spectrum.size()) - 1;
  require_memory("Noise/Fourier/Highest mode",
                 24. * points.size() * std::pow(1.8 * highest + 1, sides.size()),
                 "use fewer modes or cells");
  // The wave vectors are sorted by length, so that raising K only appends modes.
  std::vector<std::array<long, 4>> vectors;
  const long deepest = sides.size() > 2 ? highest : 0;
  for (long i = 0; i <= highest; ++i)
    for (long j = -highest; j <= highest; ++j)
      for (long k = -deepest; k <= deepest; ++k)
        if (i * i + j * j + k * k <= highest * highest &&
            std::array{i, j, k} > std::array{0L, 0L, 0L})
          vectors.push_back({i * i + j * j + k * k, i, j, k});
  std::sort(vectors.begin(), vectors.end());

  std::vector<std::vector<double>> values(1 + 2 * vectors.size(),
                                          std::vector<double>(points.size(), spectrum[0]));
  for (std::size_t m = 0; m < vectors.size(); ++m) {
    const double size = spectrum_of_length(std::sqrt(vectors[m][0]));
    for (std::size_t i = 0; i < points.size(); ++i) {
      double phase = 0;
      for (std::size_t axis = 0; axis < sides.size(); ++axis)
        phase += vectors[m][axis + 1] * wavenumber(sides[axis]) * points[i][axis];
      values[2 * m + 1][i] = size * (std::cos(phase) + std::sin(phase));
      values[2 * m + 2][i] = size * (std::cos(phase) - std::sin(phase));
    }
  }
  return values;
}

double FourierNoise::wavenumber(double length) const
{
  return base_wavenumber.value_or(2 * M_PI / length);
}

std::optional<long> FourierNoise::whole_periods(double length) const
{
  const double periods = wavenumber(length) * length / (2 * M_PI);
  if (std::abs(periods) > 1e9 ||
      std::abs(periods - std::round(periods)) > 1e-15 * std::abs(periods))
    return std::nullopt;
  return std::lround(periods);
}

double FourierNoise::variance_from(std::size_t k) const
{
  double variance = 0;
  for (; k < spectrum.size(); ++k)
    variance += (k == 0 ? 1 : 2) * spectrum[k] * spectrum[k];
  return variance;
}

MICROMACRO_REGISTER_NOISE_MODEL(FourierNoise, "fourier",
                                "q(0), then the pairs q(k) (cos(k omega x) +- sin(k omega x)).");

} // namespace internal

std::shared_ptr<const NoiseModel> fourier_noise(unsigned highest_mode,
                                                const std::function<double(double)> &spectrum,
                                                std::optional<double> base_wavenumber)
{
  return std::make_shared<internal::FourierNoise>(highest_mode, spectrum, base_wavenumber);
}

} // namespace MicroMacro
