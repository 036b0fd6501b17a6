#include <micromacro/velocity/kernel.h>

#include "algebra/eigenvalues.h"
#include "algebra/quadrature.h"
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
  double total_rate() const override { return 1; }
  std::string parameter_at_fault() const override { return key; }

private:
  static constexpr const char *key = "Collision/Henyey-Greenstein/Anisotropy";
  double anisotropy;
};

class FokkerPlanck : public KernelByEigenvalues {
public:
  double eigenvalue(unsigned degree) const override { return -0.5 * degree * (degree + 1); }
  /// The true rate is infinite. This one is large enough to leave nothing of a beam.
  double total_rate() const override { return 1e30; }
};

/// Whether some phase function p ≥ 0 has the first ten of these moments, whatever the later ones
/// are. The test is that ∫ p q² w ≥ 0 for w = 1, 1 ± x and 1 − x², and for each polynomial q whose
/// degree the moments reach.
bool has_phase_function(const std::vector<double> &moments)
{
  using namespace internal;
  const std::size_t last = std::min<std::size_t>(moments.size(), 10);
  static const QuadratureRule unit = gauss_rule(12);
  for (const auto &[minus, plus] : {std::pair{0U, 0U}, {1U, 0U}, {0U, 1U}, {1U, 1U}}) {
    if (last < minus + plus)
      continue;
    const std::size_t size = (last - minus - plus) / 2 + 1;
    Matrix<double> gram(size, size);
    for (std::size_t q = 0; q < unit.size(); ++q) {
      const double x = 2 * unit.points[q] - 1;
      const auto p = legendre_values(last + 1, x);
      double weight = 1;
      for (std::size_t l = 1; l <= last; ++l)
        weight += (2. * l + 1) * moments[l - 1] * p[l];
      weight *= unit.weights[q] * std::pow(1 - x, minus) * std::pow(1 + x, plus);
      for (std::size_t i = 0; i < size; ++i)
        for (std::size_t j = 0; j < size; ++j)
          gram(i, j) += weight * p[i] * p[j];
    }
    // Published moments are rounded to a few digits.
    if (symmetric_eigensystem(gram).values.front() < -1e-3)
      return false;
  }
  return true;
}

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
    if (!this->moments.empty() && this->moments[0] == 1)
      throw InputError(
          key,
          "the list starts at chi_1, and a 1 there leaves the kernel no gap; leave out chi_0 = 1");
    for (const double moment : this->moments)
      if (!(moment >= -1 && moment < 1))
        throw InputError(key,
                         internal::concat("the moment ", moment, " is not in [-1, 1), so the ",
                                          moment < 0 ? "kernel is negative" : "kernel has no gap",
                                          ask_for_factor));
  }

  explicit Legendre(const ParameterSection &section) : Legendre(section.numbers("Moments")) {}

  double eigenvalue(unsigned degree) const override
  {
    return (degree <= moments.size() ? moments[degree - 1] : 0) - 1;
  }

  double total_rate() const override { return 1; }

  std::string doubt() const override
  {
    return has_phase_function(moments)
               ? ""
               : internal::concat(key, ": no phase function has these moments", ask_for_factor);
  }

  std::string parameter_at_fault() const override { return key; }

private:
  static constexpr const char *key = "Collision/Legendre/Moments";
  static constexpr const char *ask_for_factor =
      "; do they hold the factor 2l + 1? If so, divide by it";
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
