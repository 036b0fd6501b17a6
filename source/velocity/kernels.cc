#include <micromacro/velocity/kernel.h>

#include "base/text.h"

#include <micromacro/base/error.h>

#include <cmath>

namespace MicroMacro {
namespace {

class OneGroup : public KernelByValues {
public:
  double value(double /*v*/, double /*w*/) const override { return 0.5; }
};

class HenyeyGreenstein : public KernelByEigenvalues {
public:
  static void declare_parameters(const ParameterSection &section)
  {
    section.declare("Anisotropy", "0", "The mean cosine g of the scattering angle: -1 < g < 1.");
  }

  explicit HenyeyGreenstein(double anisotropy) : anisotropy(anisotropy)
  {
    if (!(std::abs(anisotropy) < 1))
      throw InputError(key, internal::concat(anisotropy, " is not strictly between -1 and 1, so "
                                                         "the kernel has no gap"));
  }

  explicit HenyeyGreenstein(const ParameterSection &section)
      : HenyeyGreenstein(section.number("Anisotropy"))
  {
  }

  double eigenvalue(unsigned degree) const override { return std::pow(anisotropy, degree) - 1; }
  std::string parameter_at_fault() const override { return key; }

private:
  static constexpr const char *key = "Collision/Henyey-Greenstein/Anisotropy";
  double anisotropy;
};

class FokkerPlanck : public KernelByEigenvalues {
public:
  double eigenvalue(unsigned degree) const override { return -0.5 * degree * (degree + 1); }
};

class Legendre : public KernelByEigenvalues {
public:
  static void declare_parameters(const ParameterSection &section)
  {
    section.declare("Moments", "",
                    "The Legendre moments chi_1, chi_2, ... of the phase function, each from -1 "
                    "to below 1. Those after the last are 0.");
  }

  explicit Legendre(std::vector<double> moments) : moments(std::move(moments))
  {
    for (const double moment : this->moments)
      if (!(moment >= -1 && moment < 1))
        throw InputError(key,
                         internal::concat("the moment ", moment, " is not in [-1, 1), so the ",
                                          moment < 0 ? "kernel is negative" : "kernel has no gap"));
  }

  explicit Legendre(const ParameterSection &section) : Legendre(section.numbers("Moments")) {}

  double eigenvalue(unsigned degree) const override
  {
    return (degree <= moments.size() ? moments[degree - 1] : 0) - 1;
  }

  std::string parameter_at_fault() const override { return key; }

private:
  static constexpr const char *key = "Collision/Legendre/Moments";
  std::vector<double> moments;
};

class FunctionKernel : public KernelByValues {
public:
  static void declare_parameters(const ParameterSection &section)
  {
    section.declare("Function", "0.5", "s, in v and w: symmetric and not negative.");
  }

  explicit FunctionKernel(std::function<double(double, double)> s) : s(std::move(s)) {}

  explicit FunctionKernel(const ParameterSection &section)
      : s(section.expression("Function", {"v", "w"}))
  {
  }

  double value(double v, double w) const override { return s(v, w); }
  std::string parameter_at_fault() const override { return "Collision/Expression/Function"; }

private:
  std::function<double(double, double)> s;
};

MICROMACRO_REGISTER_KERNEL(OneGroup, "one-group", "isotropic, s = 1/2.");
MICROMACRO_REGISTER_KERNEL(HenyeyGreenstein, "henyey-greenstein", "eigenvalues g^l - 1.");
MICROMACRO_REGISTER_KERNEL(FokkerPlanck, "fokker-planck", "eigenvalues -l(l+1)/2.");
MICROMACRO_REGISTER_KERNEL(Legendre, "legendre", "eigenvalues chi_l - 1.");
MICROMACRO_REGISTER_KERNEL(FunctionKernel, "expression", "any s(v,w).");

} // namespace

std::shared_ptr<const CollisionKernel> one_group_kernel()
{
  return std::make_shared<OneGroup>();
}

std::shared_ptr<const CollisionKernel> henyey_greenstein_kernel(double anisotropy)
{
  return std::make_shared<HenyeyGreenstein>(anisotropy);
}

std::shared_ptr<const CollisionKernel> fokker_planck_kernel()
{
  return std::make_shared<FokkerPlanck>();
}

std::shared_ptr<const CollisionKernel> legendre_kernel(std::vector<double> moments)
{
  return std::make_shared<Legendre>(std::move(moments));
}

std::shared_ptr<const CollisionKernel> function_kernel(std::function<double(double, double)> s)
{
  return std::make_shared<FunctionKernel>(std::move(s));
}

} // namespace MicroMacro
