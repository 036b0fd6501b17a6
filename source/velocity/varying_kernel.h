#pragma once

#include <micromacro/velocity/kernel.h>

#include <map>

namespace MicroMacro::internal {

using KernelPointer = std::shared_ptr<const CollisionKernel>;

/// A kernel that varies in space. It depends on the position through some @p numbers, and one
/// kernel is made for each distinct set of their values.
class VaryingKernel : public CollisionKernel {
public:
  /// @p make may add to @p numbers, since it finds out which parameters a kernel has by reading
  /// them.
  VaryingKernel(std::shared_ptr<std::map<std::string, Coefficient>> numbers,
                std::function<KernelPointer(const PhasePoint &)> make)
      : numbers(std::move(numbers)), make(std::move(make))
  {
  }

  KernelPointer at(const PhasePoint &position) const;

  /// The functions of the position that the kernel depends on. @p inside is any point of the mesh.
  std::vector<Coefficient> coefficients(const PhasePoint &inside) const;

private:
  std::vector<double> values_at(const PhasePoint &position) const;

  std::shared_ptr<std::map<std::string, Coefficient>> numbers;
  std::function<KernelPointer(const PhasePoint &)> make;
  mutable std::map<std::vector<double>, KernelPointer> made;
};

/// The kernel at a position. For one that does not vary, that is @p kernel itself.
KernelPointer kernel_at(const KernelPointer &kernel, const PhasePoint &position);

/// The kernel that @p key names. Its numbers may depend on the position.
KernelPointer read_kernel(const ParameterSection &section, const std::string &key);

} // namespace MicroMacro::internal
