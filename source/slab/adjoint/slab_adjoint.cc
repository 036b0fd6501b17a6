#include "slab/adjoint/slab_adjoint.h"

#include "slab/adjoint/slab_products.h"
#include "slab/steps/implicit_step.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// The matrices of f†. They are those of f, unless a kernel changes when v is reversed.
FactoredStep factors_of_adjoint(const Slab &slab)
{
  if (slab.equation.medium.is_mirror_symmetric())
    return factored_step(slab.equation, HUGE_VAL);
  SlabEquation<double> reversed(slab.equation.grid, slab.problem(), slab.equation.features());
  for (auto &kernel : reversed.medium.kernels)
    std::reverse(kernel.matrix.entries.begin(), kernel.matrix.entries.end());
  return factored_step(reversed, HUGE_VAL);
}

class SlabAdjoint final : public Adjoint {
public:
  SlabAdjoint(const Slab &slab, const BlockedState<double> &state)
      : slab(slab), forward(state), step(factors_of_adjoint(slab))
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
  const FactoredStep step;
};

} // namespace

std::unique_ptr<Adjoint> make_slab_adjoint(const Slab &slab, const BlockedState<double> &state)
{
  return std::make_unique<SlabAdjoint>(slab, state);
}

} // namespace MicroMacro::internal
