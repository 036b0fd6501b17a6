#pragma once

#include <micromacro/noise/noise_model.h>

namespace MicroMacro::internal {

class FourierNoise : public NoiseModel {
public:
  static void declare_parameters(const ParameterSection &section);

  FourierNoise(std::uint64_t highest_mode, const std::function<double(double)> &spectrum,
               std::optional<double> base_wavenumber);
  explicit FourierNoise(const ParameterSection &section);

  std::vector<std::vector<double>> modes(const std::vector<double> &x,
                                         double length) const override;
  /// The modes in two and three dimensions: a pair for each wave vector of a half space that is no
  /// longer than the highest mode K.
  std::vector<std::vector<double>> modes_in_space(const std::vector<std::array<double, 3>> &points,
                                                  const std::vector<double> &sides) const override;

  std::string parameter_at_fault() const override { return "Noise/Fourier/Spectrum"; }

  std::size_t n_modes() const { return 2 * spectrum.size() - 1; }
  double wavenumber(double length) const;

  /// How many waves of the base wavenumber fill the mesh, if that is a whole number.
  std::optional<long> whole_periods(double length) const;

  /// The part of the variance c that the modes from this k upwards carry. It is the same at every
  /// x.
  double variance_from(std::size_t k) const;

  /// The amplitudes q(0), …, q(K).
  std::vector<double> spectrum;

private:
  std::function<double(double)> spectrum_of_length;
  std::optional<double> base_wavenumber;
};

} // namespace MicroMacro::internal
