// Continuous fields from values that jump between the cells.
#pragma once

#include "mesh/domain_grid.h"

namespace MicroMacro::internal {

/// The divisors of an average at the nodes, in which the points have these positive @p weights: the
/// row sums of Eᵀ W E. Hanging nodes get 1. All ranks of the team call this.
std::vector<double> average_divisors(const DomainGrid &grid, const std::vector<double> &weights);

/// The continuous field that is nearest to the @p values at the points, and has the same integral.
/// Without hanging nodes, it is their average over the cells at each node, weighted by the masses.
/// All ranks of the team call this.
template <typename Number>
std::vector<Number> continuous_average(const DomainGrid &grid, const std::vector<Number> &values);

/// The same, from this rank's sums of the masses times the values at each node.
template <typename Number>
std::vector<Number> continuous_from_sums(const DomainGrid &grid, std::vector<Number> field);

/// The transpose of continuous_average(): the density at the points whose integral against some
/// values is what these @p weights of the nodes read of their average. Each rank gives its own part
/// of the weights. All ranks of the team call this.
std::vector<double> density_of_weights(const DomainGrid &grid, std::vector<double> weights);

} // namespace MicroMacro::internal
