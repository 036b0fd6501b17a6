// Rayleigh's phase function 3/4 (1 + cos² θ), averaged over the azimuth.

#include <micromacro/velocity/kernel.h>

class Rayleigh : public MicroMacro::KernelByValues {
public:
  static void declare_parameters(const MicroMacro::ParameterSection &section)
  {
    section.declare("Isotropic share", "0", "The part of the scattering that is depolarized.");
  }

  explicit Rayleigh(const MicroMacro::ParameterSection &section)
      : share(section.number("Isotropic share"))
  {
  }

  double value(double v, double w) const override
  {
    const double rayleigh = 3. / 16 * (3 - v * v - w * w + 3 * v * v * w * w);
    return share / 2 + (1 - share) * rayleigh;
  }

  std::string parameter_at_fault() const override { return "Collision/Rayleigh/Isotropic share"; }

private:
  double share;
};

MICROMACRO_REGISTER_KERNEL(Rayleigh, "rayleigh", "scattering by small particles.");
