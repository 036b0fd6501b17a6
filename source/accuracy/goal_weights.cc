#include "accuracy/goal_weights.h"

#include <algorithm>

namespace MicroMacro::internal {

GoalWeights goal_weights(const MeshEvidence &evidence)
{
  // An error may be small by chance, so every goal counts with at least this share.
  constexpr double least_share = 0.1;
  const Discretization &better = *evidence.better.discretization;
  const auto quantities = quantities_of(better);
  const auto values = values_of_quantities(better, evidence.better.means.back());
  const auto scales = scales_of_quantities(better, evidence.better.means.back());
  // Without goals, the currents are measured against the largest.
  double largest_current = evidence.goals.empty() ? better.largest_inflow(0) : 0;
  for (std::size_t q = 0; q < quantities.size() && evidence.goals.empty(); ++q)
    if (quantities[q].kind == Quantity::Kind::current)
      largest_current = std::max(largest_current, std::abs(values[q]));

  GoalWeights weights;
  for (std::size_t q = 0; q < quantities.size(); ++q) {
    const bool is_current = quantities[q].kind == Quantity::Kind::current;
    const double size =
        std::max({std::abs(values[q]), is_current ? largest_current : 0, 1e-6 * scales[q]});
    const double share = std::clamp(evidence.errors.of_quantities[q] * std::abs(values[q]) / size /
                                        evidence.errors.worst(),
                                    least_share, 1.);
    const double weight =
        size > 0 && (evidence.goals.empty() || quantities[q].is_among(evidence.goals))
            ? share / size
            : 0;
    if (quantities[q].kind == Quantity::Kind::mass)
      weights.of_mass = weight;
    else if (quantities[q].kind != Quantity::Kind::eigenvalue)
      (is_current ? weights.of_currents : weights.of_detectors).push_back(weight);
  }
  return weights;
}

} // namespace MicroMacro::internal
