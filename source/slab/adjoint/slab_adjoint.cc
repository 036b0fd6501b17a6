#include "slab/adjoint/slab_adjoint.h"

#include "slab/adjoint/slab_products.h"
#include "slab/steps/implicit_step.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// The matrices of f†. They are those of f, unless a kernel changes when v is reversed.
std::shared_ptr<const FactoredStep> factors_of_adjoint(const Slab &slab,
                                                       std::shared_ptr<const FactoredStep> known)
{
  if (slab.equation.medium.is_mirror_symmetric())
    return known ? std::move(known)
                 : std::make_shared<FactoredStep>(factored_step(slab.equation, HUGE_VAL));
  SlabEquation<double> reversed(slab.equation.grid, slab.problem(), slab.equation.features());
  for (auto &kernel : reversed.medium.kernels)
    std::reverse(kernel.matrix.entries.begin(), kernel.matrix.entries.end());
  return std::make_shared<FactoredStep>(factored_step(reversed, HUGE_VAL));
}

class SlabAdjoint final : public Adjoint {
public:
  SlabAdjoint(const Slab &slab, const BlockedState<double> &state,
              std::shared_ptr<const FactoredStep> known)
      : slab(slab), forward(state), factors(factors_of_adjoint(slab, std::move(known)))
  {
  }

  NodeGradients gradients(const GoalWeights &weights) override
  {
    std::vector<double> chain(step.work_size());
    step.solve(adjoint_load(slab, weights).data(), chain.data());
    NodeGradients found;
    State<double>(step.layout).access([&](const BlockedState<double> &adjoint) {
      for_each_entry(step.layout, adjoint,
                     [&](std::size_t k, double &entry) { entry = chain[step.slots[k]]; });
      found = gradients_in_slab(slab, {forward, adjoint, weights});
    });
    return found;
  }

private:
  const Slab &slab;
  const BlockedState<double> &forward;
  const std::shared_ptr<const FactoredStep> factors;
  const FactoredStep &step = *factors;
};

} // namespace

std::unique_ptr<Adjoint> make_slab_adjoint(const Slab &slab, const BlockedState<double> &state,
                                           std::shared_ptr<const FactoredStep> factors)
{
  return std::make_unique<SlabAdjoint>(slab, state, std::move(factors));
}

} // namespace MicroMacro::internal
