#include "noise/stand_ins.h"

#include "noise/fourier_noise.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

using Modes = std::vector<std::vector<double>>;

class ComputedNoise : public NoiseModel {
public:
  explicit ComputedNoise(std::function<Modes(const std::vector<double> &, double)> compute)
      : compute(std::move(compute))
  {
  }

  Modes modes(const std::vector<double> &x, double length) const override
  {
    return compute(x, length);
  }

private:
  std::function<Modes(const std::vector<double> &, double)> compute;
};

} // namespace

bool has_even_variance(const NoisePointer &model)
{
  return dynamic_cast<const FourierNoise *>(model.get()) != nullptr ||
         dynamic_cast<const UniformNoise *>(model.get()) != nullptr;
}

NoisePointer with_one_mode(const NoisePointer &model)
{
  return std::make_shared<ComputedNoise>([model](const std::vector<double> &x, double length) {
    std::vector<double> values(x.size());
    if (const auto *fourier = dynamic_cast<const FourierNoise *>(model.get()))
      values.assign(x.size(), fourier->variance_from(0));
    else if (const auto *given = dynamic_cast<const GivenByCovariance *>(model.get()))
      std::transform(x.begin(), x.end(), values.begin(),
                     [&](double place) { return given->covariance_at(place, place); });
    else
      for (const auto &mode : model->modes(x, length))
        for (std::size_t i = 0; i < std::min(x.size(), mode.size()); ++i)
          values[i] += mode[i] * mode[i];
    for (double &value : values)
      value = std::sqrt(std::max(value, 0.));
    return Modes{values};
  });
}

NoisePointer with_fixed_modes(const NoisePointer &model, const Span &span)
{
  const auto *given = dynamic_cast<const GivenByCovariance *>(model.get());
  if (given == nullptr)
    return model;
  constexpr std::size_t n_points = 1024;
  const auto place = [span](std::size_t i) {
    return span.low + span.width() * (i + 0.5) / n_points;
  };
  const LowRankFactor factor(
      n_points,
      [&](std::size_t i, std::size_t j) { return given->covariance_at(place(i), place(j)); }, 1e-5,
      256);
  // The same elimination gives the modes anywhere.
  return std::make_shared<ComputedNoise>(
      [model, given, factor, place](const std::vector<double> &x, double) {
        Modes modes;
        for (const std::size_t pivot : factor.pivots) {
          std::vector<double> mode(x.size());
          std::transform(x.begin(), x.end(), mode.begin(),
                         [&](double at) { return given->covariance_at(at, place(pivot)); });
          for (std::size_t k = 0; k < modes.size(); ++k)
            for (std::size_t i = 0; i < x.size(); ++i)
              mode[i] -= factor.modes[k][pivot] * modes[k][i];
          for (double &value : mode)
            value /= factor.modes[modes.size()][pivot];
          modes.push_back(std::move(mode));
        }
        return modes;
      });
}

LowRankFactor::LowRankFactor(std::size_t n_points,
                             const std::function<double(std::size_t, std::size_t)> &covariance,
                             double tolerance, std::size_t most_modes)
{
  std::vector<double> left(n_points);
  double largest = 0;
  for (std::size_t i = 0; i < n_points; ++i) {
    left[i] = covariance(i, i);
    largest = std::max(largest, std::abs(left[i]));
  }
  while (largest > 0) {
    const auto [lowest, highest] = std::minmax_element(left.begin(), left.end());
    remainder = {*lowest / largest, *highest / largest};
    if (remainder.high <= tolerance || remainder.low < -1e-6 || modes.size() == most_modes)
      break;
    const auto pivot = static_cast<std::size_t>(highest - left.begin());
    std::vector<double> mode(n_points);
    for (std::size_t i = 0; i < n_points; ++i)
      mode[i] = covariance(i, pivot);
    for (const auto &earlier : modes)
      for (std::size_t i = 0; i < n_points; ++i)
        mode[i] -= earlier[pivot] * earlier[i];
    const double norm = std::sqrt(left[pivot]);
    for (std::size_t i = 0; i < n_points; ++i) {
      mode[i] /= norm;
      left[i] -= mode[i] * mode[i];
    }
    modes.push_back(std::move(mode));
    pivots.push_back(pivot);
  }
}

} // namespace MicroMacro::internal
