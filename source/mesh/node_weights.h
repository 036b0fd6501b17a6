#pragma once

#include "machine/lane_arithmetic.h"

#include <optional>
#include <utility>
#include <vector>

namespace MicroMacro::internal {

/// A linear function of ρ at the nodes, such as a probe or an integral. In a slab it may use the
/// other unknowns too, which follow the nodes.
struct NodeWeights {
  /// Evaluates the function. @p density is called with the index of a node.
  template <typename Density>
  auto of(const Density &density) const
  {
    decltype(1. * density(0)) sum{};
    for (const auto &[node, weight] : terms)
      sum += weight * density(node);
    return sum;
  }
  double of(const std::vector<double> &density) const
  {
    return of([&](std::size_t node) { return density[node]; });
  }

  std::vector<std::pair<std::size_t, double>> terms;
  /// The index, among the observed values, of a term that is added and that ρ at the nodes does not
  /// give.
  std::optional<std::size_t> correction = std::nullopt;
};

} // namespace MicroMacro::internal
