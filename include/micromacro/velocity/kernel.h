#pragma once

#include <micromacro/base/coefficient.h>
#include <micromacro/base/plugin.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace MicroMacro {

namespace internal {
class VaryingKernel;
} // namespace internal

/// A collision operator L. Derive from KernelByValues or KernelByEigenvalues.
///
/// A kernel with parameters hides declare_parameters() with its own, and reads them in a
/// constructor that takes a ParameterSection. Its subsection is its name with capital initials.
class CollisionKernel {
public:
  /// The name of this kind of plug-in.
  static constexpr const char *family = "kernel";

  virtual ~CollisionKernel() = default;

  /// Declares no parameters.
  static void declare_parameters(const ParameterSection & /*section*/) {}

  /// The parameter that is named if this kernel fails a check.
  virtual std::string parameter_at_fault() const { return "Collision/Kernel"; }

  /// A warning about its parameters, or nothing.
  virtual std::string doubt() const { return ""; }

private:
  CollisionKernel() = default;
  friend class KernelByValues;
  friend class KernelByEigenvalues;
  friend class internal::VaryingKernel;
};

/// L f(v) = ∫ s(v, w) (f(w) − f(v)) dw over [−1, 1].
class KernelByValues : public CollisionKernel {
public:
  /// s(v, w), which must be symmetric and not negative.
  virtual double value(double v, double w) const = 0;
};

/// An operator whose eigenfunctions are the Legendre polynomials.
class KernelByEigenvalues : public CollisionKernel {
public:
  /// The eigenvalue of a degree of 1 or more, which must be negative.
  virtual double eigenvalue(unsigned degree) const = 0;

  /// The limit of −eigenvalue() for high degrees: the rate at which a beam is scattered at all.
  virtual double total_rate() const { return -eigenvalue(511); }
};

/// Isotropic scattering: s = 1/2.
std::shared_ptr<const CollisionKernel> one_group_kernel();

/// The eigenvalues gˡ − 1, with −1 < g < 1.
std::shared_ptr<const CollisionKernel> henyey_greenstein_kernel(double anisotropy);

/// The eigenvalues −l(l + 1)/2.
std::shared_ptr<const CollisionKernel> fokker_planck_kernel();

/// The eigenvalues χₗ − 1, from the moments χ₁, χ₂, … and 0 after the last.
std::shared_ptr<const CollisionKernel> legendre_kernel(std::vector<double> moments);

/// The values s(v, w) of a function.
std::shared_ptr<const CollisionKernel> function_kernel(std::function<double(double, double)> s);

/// A kernel that varies in space. @p make is called once for each distinct set of values that
/// @p numbers take on the mesh.
std::shared_ptr<const CollisionKernel> varying_kernel(
    std::vector<Coefficient> numbers,
    std::function<std::shared_ptr<const CollisionKernel>(const std::vector<double> &)> make);

} // namespace MicroMacro

/// Makes @p Class the choice @p name of `Collision/Kernel`. Use it at namespace scope.
#define MICROMACRO_REGISTER_KERNEL(Class, name, description)                                       \
  static const ::MicroMacro::internal::Registration<::MicroMacro::CollisionKernel, Class>          \
      micromacro_registration_of_##Class(name, description)
