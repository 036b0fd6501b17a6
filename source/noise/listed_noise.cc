// The noise models whose modes are given one by one.

#include "noise/substitutes.h"

#include "input/section_scope.h"

#include <micromacro/noise/noise_model.h>

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro {
namespace {

using Modes = std::vector<std::vector<double>>;
using Position = std::array<double, 3>;
using Function = std::function<double(const Position &)>;

class NoNoise : public internal::UniformNoise {
public:
  Modes modes(const std::vector<double> & /*x*/, double /*length*/) const override { return {}; }
};

class BrownianNoise : public internal::UniformNoise {
public:
  Modes modes(const std::vector<double> &x, double /*length*/) const override
  {
    return {std::vector<double>(x.size(), 1.)};
  }
};

class ModalNoise : public NoiseModel {
public:
  static void declare_parameters(const ParameterSection &section)
  {
    section.declare("Functions", "", "The modes, in x, y and z, separated by semicolons.",
                    ParameterSection::Kind::expression_list);
  }

  explicit ModalNoise(std::vector<Function> functions) : functions(std::move(functions)) {}

  explicit ModalNoise(const ParameterSection &section)
  {
    std::vector<std::string> axes = {"x", "y", "z"};
    axes.resize(internal::SectionScope::of(section).dimension > 1 ? 3 : 1);
    for (const auto &expression : section.expressions("Functions", axes))
      functions.emplace_back(
          [expression](const Position &at) { return expression(at[0], at[1], at[2]); });
    if (functions.empty())
      throw InputError(section.path("Functions"), "the list is empty; give a function of x, or "
                                                  "choose the model none");
  }

  Modes modes(const std::vector<double> &x, double length) const override
  {
    return modes_in_space(internal::on_x_axis(x), {length});
  }

  Modes modes_in_space(const std::vector<Position> &points,
                       const std::vector<double> & /*sides*/) const override
  {
    Modes values(functions.size(), std::vector<double>(points.size()));
    for (std::size_t k = 0; k < functions.size(); ++k)
      std::transform(points.begin(), points.end(), values[k].begin(), functions[k]);
    return values;
  }

  std::string parameter_at_fault() const override { return "Noise/Modes/Functions"; }

private:
  std::vector<Function> functions;
};

MICROMACRO_REGISTER_NOISE_MODEL(NoNoise, "none", "no noise.");
MICROMACRO_REGISTER_NOISE_MODEL(BrownianNoise, "brownian", "the one mode 1.");
MICROMACRO_REGISTER_NOISE_MODEL(ModalNoise, "modes", "the listed functions of x.");

} // namespace

std::shared_ptr<const NoiseModel> no_noise()
{
  return std::make_shared<NoNoise>();
}

std::shared_ptr<const NoiseModel> brownian_noise()
{
  return std::make_shared<BrownianNoise>();
}

std::shared_ptr<const NoiseModel> modal_noise(std::vector<std::function<double(double)>> modes)
{
  std::vector<Function> functions(modes.size());
  for (std::size_t k = 0; k < modes.size(); ++k)
    functions[k] = [mode = std::move(modes[k])](const Position &at) { return mode(at[0]); };
  return modal_noise_in_space(functions);
}

std::shared_ptr<const NoiseModel> modal_noise_in_space(std::vector<Function> modes)
{
  return std::make_shared<ModalNoise>(std::move(modes));
}

Modes NoiseModel::modes_in_space(const std::vector<Position> &points,
                                 const std::vector<double> &sides) const
{
  std::vector<double> x(points.size());
  std::transform(points.begin(), points.end(), x.begin(), [](const Position &at) { return at[0]; });
  std::sort(x.begin(), x.end());
  x.erase(std::unique(x.begin(), x.end()), x.end());
  Modes values = modes(x, sides[0]);
  for (auto &mode : values) {
    if (mode.size() != x.size())
      throw InputError(parameter_at_fault(), "a mode does not have one value for each point");
    std::vector<double> spread(points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      spread[i] = mode[std::lower_bound(x.begin(), x.end(), points[i][0]) - x.begin()];
    mode = std::move(spread);
  }
  return values;
}

} // namespace MicroMacro
