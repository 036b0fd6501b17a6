#pragma once

#include <micromacro/velocity/kernel.h>

#include <map>

namespace MicroMacro::internal {

using KernelPointer = std::shared_ptr<const CollisionKernel>;

/// A kernel for each distinct set of the values that some functions of the position take.
class VaryingKernel : public CollisionKernel {
public:
  /// @p make may add to @p numbers, as it learns what it reads.
  VaryingKernel(std::shared_ptr<std::map<std::string, Coefficient>> numbers,
                std::function<KernelPointer(const PhasePoint &)> make)
      : numbers(std::move(numbers)), make(std::move(make))
  {
  }

  KernelPointer at(const PhasePoint &position) const;

  /// All that the kernel varies through. @p inside is any point of the mesh.
  std::vector<Coefficient> coefficients(const PhasePoint &inside) const;

private:
  std::vector<double> values_at(const PhasePoint &position) const;

  std::shared_ptr<std::map<std::string, Coefficient>> numbers;
  std::function<KernelPointer(const PhasePoint &)> make;
  mutable std::map<std::vector<double>, KernelPointer> made;
};

/// @p kernel itself, unless it varies.
KernelPointer kernel_at(const KernelPointer &kernel, const PhasePoint &position);

/// The kernel that @p key names. Its numbers may depend on the position.
KernelPointer read_kernel(const ParameterSection &section, const std::string &key);

} // namespace MicroMacro::internal
