#include "noise/fourier_noise.h"

#include "base/limits.h"
#include "base/text.h"

#include <micromacro/base/error.h>

#include <cmath>

namespace MicroMacro {
namespace internal {
namespace {

std::optional<double> read_wavenumber(const ParameterSection &section)
{
  if (lowercase(section.text("Base wavenumber")) == "auto")
    return std::nullopt;
  return section.number("Base wavenumber");
}

} // namespace

void FourierNoise::declare_parameters(const ParameterSection &section)
{
  section.declare("Highest mode", "100", "K. There are 2K + 1 modes.");
  section.declare("Spectrum", "1/(k+1)", "q, in k.");
  section.declare("Base wavenumber", "auto", "omega. `auto` is 2*pi/length.");
}

FourierNoise::FourierNoise(std::uint64_t highest_mode,
                           const std::function<double(double)> &spectrum,
                           std::optional<double> base_wavenumber)
    : base_wavenumber(base_wavenumber)
{
  limits::require_range("Noise/Fourier/Highest mode", highest_mode, 0, limits::fourier_modes);
  if (base_wavenumber && !(std::abs(*base_wavenumber) < 1e100))
    throw InputError("Noise/Fourier/Base wavenumber", "its size must be below 1e100");
  for (std::uint64_t k = 0; k <= highest_mode; ++k)
    this->spectrum.push_back(spectrum(static_cast<double>(k)));
}

FourierNoise::FourierNoise(const ParameterSection &section)
    : FourierNoise(section.integer("Highest mode", 0, limits::fourier_modes),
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
