// A noise model with a parameter, and two plug-ins that must fail the checks.

#include <micromacro/noise/noise_model.h>
#include <micromacro/velocity/kernel.h>

#include <cmath>

namespace {

using Modes = std::vector<std::vector<double>>;

class OneWave : public MicroMacro::NoiseModel {
public:
  static void declare_parameters(const MicroMacro::ParameterSection &section)
  {
    section.declare("Crests", "1", "How many crests fill the mesh.");
  }

  explicit OneWave(const MicroMacro::ParameterSection &section)
      : crests(section.integer("Crests", 1, 100))
  {
  }

  Modes modes(const std::vector<double> &x, double length) const override
  {
    Modes values = {x};
    for (double &value : values[0])
      value = std::cos(2 * M_PI * crests * value / length);
    return values;
  }

private:
  double crests;
};

class TooShort : public MicroMacro::NoiseModel {
  Modes modes(const std::vector<double> & /*x*/, double /*length*/) const override { return {{1}}; }
};

class Lopsided : public MicroMacro::KernelByValues {
  double value(double v, double /*w*/) const override { return 2 + v; }
};

MICROMACRO_REGISTER_NOISE_MODEL(OneWave, "one-wave", "a single cosine.");
MICROMACRO_REGISTER_NOISE_MODEL(TooShort, "too-short", "a mode with too few values.");
MICROMACRO_REGISTER_KERNEL(Lopsided, "lopsided", "an asymmetric kernel.");

} // namespace
