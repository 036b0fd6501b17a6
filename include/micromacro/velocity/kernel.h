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

  /// A warning about the kernel's parameters, or an empty text.
  virtual std::string doubt() const { return ""; }

private:
  CollisionKernel() = default;
  friend class KernelByValues;
  friend class KernelByEigenvalues;
  friend class internal::VaryingKernel;
};

/// A kernel that is given by s in L f(v) = ∫ s(v, w) (f(w) − f(v)) dw, with w over [−1, 1].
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

/// The Henyey-Greenstein kernel, with the eigenvalues gˡ − 1 for an anisotropy −1 < g < 1.
std::shared_ptr<const CollisionKernel> henyey_greenstein_kernel(double anisotropy);

/// The Fokker-Planck operator, with the eigenvalues −l(l + 1)/2.
std::shared_ptr<const CollisionKernel> fokker_planck_kernel();

/// The kernel with the eigenvalues χₗ − 1, from the Legendre moments χ₁, χ₂, … of a phase function.
/// Moments after the last are 0.
std::shared_ptr<const CollisionKernel> legendre_kernel(std::vector<double> moments);

/// The kernel whose values s(v, w) are those of a function.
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
