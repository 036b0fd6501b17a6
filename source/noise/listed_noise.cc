// The noise models whose modes are given one by one.

#include "noise/stand_ins.h"

#include <micromacro/noise/noise_model.h>

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro {
namespace {

using Modes = std::vector<std::vector<double>>;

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
    section.declare("Functions", "", "The modes, in x, separated by semicolons.",
                    ParameterSection::Kind::expression_list);
  }

  explicit ModalNoise(std::vector<std::function<double(double)>> functions)
      : functions(std::move(functions))
  {
  }

  explicit ModalNoise(const ParameterSection &section)
  {
    for (const auto &expression : section.expressions("Functions", {"x"}))
      functions.emplace_back(expression);
    if (functions.empty())
      throw InputError(section.path("Functions"), "the list is empty; give a function of x, or "
                                                  "choose the model none");
  }

  Modes modes(const std::vector<double> &x, double /*length*/) const override
  {
    Modes values(functions.size(), x);
    for (std::size_t k = 0; k < functions.size(); ++k)
      std::transform(x.begin(), x.end(), values[k].begin(), functions[k]);
    return values;
  }

  std::string parameter_at_fault() const override { return "Noise/Modes/Functions"; }

private:
  std::vector<std::function<double(double)>> functions;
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
  return std::make_shared<ModalNoise>(std::move(modes));
}

} // namespace MicroMacro
