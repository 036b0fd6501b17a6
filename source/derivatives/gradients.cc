#include "derivatives/gradients.h"

#include "base/text.h"
#include "problem/parameters.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

void require_gradient(const Discretization &discretization, const Quantity &quantity)
{
  const Problem &problem = discretization.problem();
  if (problem.time.eigenvalue == Eigenvalue::alpha)
    throw InputError(gradients_key, "of the eigenvalues, only k has gradients");
  if (problem.time.eigenvalue == Eigenvalue::k && quantity.kind != Quantity::Kind::eigenvalue)
    throw InputError(gradients_key, in_quotes(quantity.goal) +
                                        " depends on how the mode is scaled; a run for k has "
                                        "gradients of k alone");
  if (quantity.kind == Quantity::Kind::probe && !problem.model.point_sources.empty() &&
      discretization.summary().n_rays > 0)
    throw InputError(gradients_key, "a probe sees point sources in closed form, which has no "
                                    "adjoint; use an integral over a small ball");
}

GoalWeights weights_of_quantity(const Discretization &discretization, const Quantity &quantity)
{
  const Space &space = discretization.space();
  GoalWeights weights{quantity.kind == Quantity::Kind::mass ? 1. : 0.,
                      std::vector<double>(discretization.observer().wall_currents({}).size()),
                      std::vector<double>(space.detectors().size())};
  const std::size_t n_probes = space.n_groups() * discretization.problem().detectors.probes.size();
  if (quantity.kind == Quantity::Kind::current)
    weights.of_currents[quantity.index] = 1;
  else if (quantity.kind == Quantity::Kind::probe)
    weights.of_detectors[quantity.index] = 1;
  else if (quantity.kind == Quantity::Kind::integral)
    weights.of_detectors[n_probes + quantity.index] = 1;
  return weights;
}

std::size_t index_of(const std::vector<Quantity> &all, const Quantity &quantity)
{
  return std::find_if(all.begin(), all.end(),
                      [&](const Quantity &one) { return one.label == quantity.label; }) -
         all.begin();
}

} // namespace

std::vector<Quantity> quantities_with_gradients(const Discretization &discretization,
                                                const std::vector<std::string> &names)
{
  if (!names.empty() && !discretization.problem().time.steady)
    throw InputError(gradients_key, "gradients are those of a steady state; set Time/Steady, or "
                                    "use Output/Sensitivities");
  const auto all = quantities_of(discretization);
  std::vector<Quantity> named;
  for (const std::string &name : names) {
    std::vector<std::string> known;
    for (const Quantity &quantity : all) {
      known.insert(known.end(), {quantity.goal, quantity.label});
      if ((name == quantity.goal || name == quantity.label) &&
          index_of(named, quantity) == named.size())
        require_gradient(discretization, named.emplace_back(quantity));
    }
    if (std::find(known.begin(), known.end(), name) == known.end())
      throw InputError(gradients_key, in_quotes(name) +
                                          " is not `mass`, a current, an integral, the `probes` "
                                          "or the k of this run" +
                                          suggestion(name, known));
  }
  return named;
}

std::vector<QuantityGradients> gradients_of(const Discretization &discretization,
                                            State<double> &state,
                                            const std::vector<std::string> &names,
                                            const Interrupt &interrupt)
{
  const auto named = quantities_with_gradients(discretization, names);
  const auto all = quantities_of(discretization);
  const Observer &observer = discretization.observer();
  const auto values =
      values_of_quantities(discretization, observer.fields(HUGE_VAL, observer.observed(state)));
  std::vector<QuantityGradients> found;
  state.access([&](const BlockedState<double> &view) {
    const auto adjoint = discretization.make_adjoint(view);
    for (const Quantity &quantity : named) {
      discretization.team().together([&] { interrupt.poll(); });
      found.push_back({quantity.label, values[index_of(all, quantity)],
                       quantity.kind == Quantity::Kind::eigenvalue,
                       adjoint->gradients(weights_of_quantity(discretization, quantity))});
      for (const auto field : NodeGradients::fields)
        for (const double value : found.back().at_nodes.*field)
          if (!std::isfinite(value))
            throw RunError("the gradients of " + in_quotes(quantity.label) + " are not finite");
    }
  });
  return found;
}

} // namespace MicroMacro::internal
