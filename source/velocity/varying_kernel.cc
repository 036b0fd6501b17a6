#include "velocity/varying_kernel.h"

#include "base/text.h"
#include "input/registry.h"
#include "input/section_scope.h"

namespace MicroMacro {

namespace internal {

std::vector<double> VaryingKernel::values_at(const PhasePoint &position) const
{
  std::vector<double> values;
  for (const auto &number : *numbers) {
    const double value = Formula::of(number.second).evaluate(as_arguments(position));
    values.push_back(std::isnan(value) ? HUGE_VAL : value);
  }
  return values;
}

KernelPointer VaryingKernel::at(const PhasePoint &position) const
{
  if (const auto found = made.find(values_at(position)); found != made.end())
    return found->second;
  try {
    KernelPointer kernel = make(position);
    if (!kernel || dynamic_cast<const VaryingKernel *>(kernel.get()) != nullptr)
      throw InputError("Collision/Kernel", "a kernel by values or by eigenvalues is needed");
    return made[values_at(position)] = kernel;
  } catch (const InputError &error) {
    throw InputError(error.parameter(), concat(error.cause(), " (at x = ", position.x[0], ")"),
                     error.place());
  }
}

std::vector<Coefficient> VaryingKernel::coefficients(const PhasePoint &inside) const
{
  at(inside);
  std::vector<Coefficient> all;
  for (const auto &number : *numbers)
    all.push_back(number.second);
  return all;
}

KernelPointer kernel_at(const KernelPointer &kernel, const PhasePoint &position)
{
  const auto *varying = dynamic_cast<const VaryingKernel *>(kernel.get());
  return varying != nullptr ? varying->at(position) : kernel;
}

KernelPointer read_kernel(const ParameterSection &section, const std::string &key)
{
  SectionScope scope = SectionScope::of(section);
  scope.varying = std::make_shared<std::map<std::string, Coefficient>>();
  try {
    return create_plugin<CollisionKernel>(scope.applied_to(section), key);
  } catch (const SectionScope::NeedsPosition &) {
    const auto create = plugin_factory(section, key, CollisionKernel::family);
    return std::make_shared<VaryingKernel>(
        scope.varying, [scope, create](const PhasePoint &position) {
          SectionScope there = scope;
          there.position = position;
          return std::static_pointer_cast<const CollisionKernel>(create(there));
        });
  }
}

} // namespace internal

std::shared_ptr<const CollisionKernel> varying_kernel(
    std::vector<Coefficient> numbers,
    std::function<std::shared_ptr<const CollisionKernel>(const std::vector<double> &)> make)
{
  auto named = std::make_shared<std::map<std::string, Coefficient>>();
  for (const auto &number : numbers)
    named->emplace(std::to_string(named->size()), number);
  return std::make_shared<internal::VaryingKernel>(
      named, [numbers = std::move(numbers), make = std::move(make)](const PhasePoint &position) {
        std::vector<double> values(numbers.size());
        for (std::size_t k = 0; k < numbers.size(); ++k)
          values[k] = numbers[k].at(position);
        return make(values);
      });
}

} // namespace MicroMacro
