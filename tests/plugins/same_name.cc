#include <micromacro/velocity/kernel.h>

namespace {

class Second : public MicroMacro::KernelByEigenvalues {
  double eigenvalue(unsigned /*degree*/) const override { return -1; }
};

MICROMACRO_REGISTER_KERNEL(Second, "rayleigh", "a name that the example has taken.");

} // namespace
