#pragma once

#include <micromacro/base/plugin.h>

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace MicroMacro {

/// The spatial modes bₖ(x) of the noise Σₖ bₖ(x) dβₖ.
///
/// A model with parameters hides declare_parameters() with its own, and reads them in a
/// constructor that takes a ParameterSection. Its subsection is its name with capital initials.
class NoiseModel {
public:
  /// The name of this kind of plug-in.
  static constexpr const char *family = "noise model";

  virtual ~NoiseModel() = default;

  /// Declares no parameters.
  static void declare_parameters(const ParameterSection & /*section*/) {}

  /// For each mode, its values at @p x, which ascend in a mesh of the given @p length.
  virtual std::vector<std::vector<double>> modes(const std::vector<double> &x,
                                                 double length) const = 0;

  /// For each mode, its values at @p points of two or three dimensions, in a box of the given
  /// @p sides. Unless a model overrides this, its modes depend on x alone.
  virtual std::vector<std::vector<double>>
  modes_in_space(const std::vector<std::array<double, 3>> &points,
                 const std::vector<double> &sides) const;

  /// The parameter that is named if this model fails a check.
  virtual std::string parameter_at_fault() const { return "Noise/Model"; }
};

/// The model without modes, and so without noise.
std::shared_ptr<const NoiseModel> no_noise();

/// One Brownian motion that is the same everywhere: the single mode 1.
std::shared_ptr<const NoiseModel> brownian_noise();

/// Fourier modes: q(0), then q(k)(cos kωx ± sin kωx) for k = 1 … @p highest_mode, where q is the
/// @p spectrum. ω is 2π/length unless it is given.
std::shared_ptr<const NoiseModel> fourier_noise(unsigned highest_mode,
                                                const std::function<double(double)> &spectrum,
                                                std::optional<double> base_wavenumber = {});

/// Noise whose modes are the given functions of x.
std::shared_ptr<const NoiseModel> modal_noise(std::vector<std::function<double(double)>> modes);

/// The Karhunen-Loève modes of C(x, y), which must be symmetric and positive semi-definite.
std::shared_ptr<const NoiseModel>
covariance_noise(std::function<double(double, double)> covariance);

/// Noise whose modes are the given functions of the position, in any dimension.
std::shared_ptr<const NoiseModel>
modal_noise_in_space(std::vector<std::function<double(const std::array<double, 3> &)>> modes);

/// Noise with the given covariance between two positions, in any dimension.
std::shared_ptr<const NoiseModel> covariance_noise_in_space(
    std::function<double(const std::array<double, 3> &, const std::array<double, 3> &)> covariance);

} // namespace MicroMacro

/// Makes @p Class the choice @p name of `Noise/Model`. Use it at namespace scope.
#define MICROMACRO_REGISTER_NOISE_MODEL(Class, name, description)                                  \
  static const ::MicroMacro::internal::Registration<::MicroMacro::NoiseModel, Class>               \
      micromacro_registration_of_##Class(name, description)
