// A plug-in as the headers of another version would compile it.

#include <micromacro/base/version.h>

#undef MICROMACRO_VERSION
#define MICROMACRO_VERSION "0.9.0"

#include <micromacro/velocity/kernel.h>

namespace {

class Old : public MicroMacro::KernelByEigenvalues {
  double eigenvalue(unsigned /*degree*/) const override { return -1; }
};

MICROMACRO_REGISTER_KERNEL(Old, "old", "a kernel for another version.");

} // namespace
