#include "noise/substitutes.h"

#include "noise/fourier/fourier_noise.h"

#include <micromacro/base/error.h>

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

/// The pivoted Cholesky factor of a covariance, in which the point with the largest remaining
/// variance is the next pivot. Once the pivots are known, the same elimination gives the modes at
/// any point.
class LowRankNoise : public NoiseModel {
public:
  LowRankNoise(const NoisePointer &model, const std::vector<Position> &points,
               const Numbering &numbering, double tolerance, std::size_t most_modes)
      : model(model), given(dynamic_cast<const GivenByCovariance &>(*model))
  {
    std::vector<double> left(points.size());
    std::transform(points.begin(), points.end(), left.begin(),
                   [&](const Position &at) { return given.covariance_at(at, at); });
    const Communicator &team = *numbering.team;
    const double largest = team.maximum(*std::max_element(left.begin(), left.end()));
    for (Modes modes; true;) {
      const auto [lowest, highest] = std::minmax_element(left.begin(), left.end());
      const double most_left = team.maximum(*highest);
      if (!(*lowest >= -1e-6 * largest))
        throw InputError(parameter_at_fault(),
                         "the covariance is not positive semi-definite on the mesh");
      if (most_left <= tolerance * largest || modes.size() == most_modes)
        break;
      // Among equal variances the first node is taken, since rounding must not choose between
      // mirror images.
      const auto own = std::find_if(numbering.own.begin(), numbering.own.end(), [&](std::size_t i) {
        return left[i] >= most_left - 1e-11 * largest;
      });
      const double number =
          own == numbering.own.end() ? HUGE_VAL : static_cast<double>(numbering.numbers[*own]);
      std::vector<double> found(4 + modes.size());
      if (team.minimum(number) == number) {
        require_symmetry(points[*own], points[(*own + points.size() / 3) % points.size()], largest);
        std::copy_n(points[*own].begin(), 3, found.begin());
        for (std::size_t k = 0; k < modes.size(); ++k)
          found[3 + k] = modes[k][*own];
        found.back() = std::sqrt(left[*own]);
      }
      team.sum(found.data(), found.size());
      pivots.push_back({{found[0], found[1], found[2]}, {found.begin() + 3, found.end()}});
      add_next_mode(points, modes);
      for (std::size_t i = 0; i < points.size(); ++i)
        left[i] -= modes.back()[i] * modes.back()[i];
    }
  }

  Modes modes(const std::vector<double> &x, double length) const override
  {
    return modes_in_space(on_x_axis(x), {length});
  }

  Modes modes_in_space(const std::vector<Position> &points,
                       const std::vector<double> & /*sides*/) const override
  {
    Modes modes;
    while (modes.size() < pivots.size())
      add_next_mode(points, modes);
    return modes;
  }

  std::string parameter_at_fault() const override { return model->parameter_at_fault(); }

private:
  struct Pivot {
    Position at;
    /// The values at this pivot of all modes up to its own.
    std::vector<double> values;
  };

  void require_symmetry(const Position &a, const Position &b, double largest) const
  {
    if (std::abs(given.covariance_at(a, b) - given.covariance_at(b, a)) > 1e-12 * largest)
      throw InputError(parameter_at_fault(), "the covariance is not symmetric");
  }

  void add_next_mode(const std::vector<Position> &points, Modes &modes) const
  {
    const Pivot &pivot = pivots[modes.size()];
    std::vector<double> mode(points.size());
    std::transform(points.begin(), points.end(), mode.begin(),
                   [&](const Position &at) { return given.covariance_at(at, pivot.at); });
    for (std::size_t k = 0; k < modes.size(); ++k)
      for (std::size_t i = 0; i < points.size(); ++i)
        mode[i] -= pivot.values[k] * modes[k][i];
    for (double &value : mode)
      value /= pivot.values.back();
    modes.push_back(std::move(mode));
  }

  NoisePointer model;
  const GivenByCovariance &given;
  std::vector<Pivot> pivots;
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
                     [&](double place) { return given->covariance_at({place}, {place}); });
    else
      for (const auto &mode : model->modes(x, length))
        for (std::size_t i = 0; i < std::min(x.size(), mode.size()); ++i)
          values[i] += mode[i] * mode[i];
    for (double &value : values)
      value = std::sqrt(std::max(value, 0.));
    return Modes{values};
  });
}

NoisePointer with_fixed_modes(const NoisePointer &model, const std::vector<Position> &points,
                              const Numbering &numbering, double tolerance, std::size_t most_modes)
{
  if (dynamic_cast<const GivenByCovariance *>(model.get()) == nullptr)
    return model;
  return std::make_shared<LowRankNoise>(model, points, numbering, tolerance, most_modes);
}

NoisePointer with_fixed_modes(const NoisePointer &model, const Span &span)
{
  // The substitute serves an error estimate, which needs only a few digits.
  constexpr std::size_t n_points = 1024;
  constexpr double dropped_variance = 1e-5;
  constexpr std::size_t most_modes = 256;
  std::vector<Position> points(n_points);
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = {span.low + span.width() * (i + 0.5) / points.size()};
  return with_fixed_modes(model, points, Numbering::of_whole(points.size()), dropped_variance,
                          most_modes);
}

} // namespace MicroMacro::internal
