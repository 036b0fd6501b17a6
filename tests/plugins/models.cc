// A noise model with a parameter, a kernel with awkward keys, and plug-ins that must fail.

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

/// Its mode has a unit norm over the points that it is given.
class Normalized : public MicroMacro::NoiseModel {
  std::vector<std::vector<double>> modes(const std::vector<double> &x,
                                         double /*length*/) const override
  {
    return {std::vector<double>(x.size(), 1 / std::sqrt(x.size()))};
  }
};

class Lopsided : public MicroMacro::KernelByValues {
  double value(double v, double /*w*/) const override { return 2 + v; }
};

class OddKeys : public MicroMacro::KernelByEigenvalues {
public:
  static constexpr const char *keys[] = {"chi_10", "Max. order", "a_2b", "Größe (m)", "G", "g"};

  static void declare_parameters(const MicroMacro::ParameterSection &section)
  {
    for (const char *key : keys)
      section.declare(key, "0", "A part of the mean cosine.");
  }

  explicit OddKeys(const MicroMacro::ParameterSection &section)
      : cosine(section.number("G") + 2 * section.number("g"))
  {
    for (const char *key : keys)
      cosine += section.number(key);
  }

  double eigenvalue(unsigned degree) const override { return std::pow(cosine, degree) - 1; }

private:
  double cosine;
};

class Forgetful : public MicroMacro::KernelByValues {
public:
  explicit Forgetful(const MicroMacro::ParameterSection &section) : name(section.text("Name")) {}

  double value(double /*v*/, double /*w*/) const override { return name.empty() ? 1 : 2; }

private:
  std::string name;
};

MICROMACRO_REGISTER_KERNEL(OddKeys, "odd-keys", "keys that deal.II encodes.");
MICROMACRO_REGISTER_KERNEL(Forgetful, "forgetful", "reads a key that it did not declare.");
MICROMACRO_REGISTER_NOISE_MODEL(OneWave, "one-wave", "a single cosine.");
MICROMACRO_REGISTER_NOISE_MODEL(TooShort, "too-short", "a mode with too few values.");
MICROMACRO_REGISTER_NOISE_MODEL(Normalized, "normalized", "a mode that depends on the mesh.");
MICROMACRO_REGISTER_KERNEL(Lopsided, "lopsided", "an asymmetric kernel.");

} // namespace
