#pragma once

#include "domain/domain_medium.h"

namespace MicroMacro::internal {

/// The steady density that the uncollided particles of the point sources give at each probe:
///
///     ε S exp(−τ)/(4πr²) in space        ε S Ki₁(τ)/(2πr) in the plane
///
/// Here τ is the optical depth along the line of sight. Plane mirrors and the periodic sides of a
/// box add the images of the sources. An entry is empty if the images cannot be found, or are too
/// many. All ranks of the team call this, and get the same values.
std::vector<std::optional<double>> uncollided_densities(const DomainMedium &medium,
                                                        const Problem &problem);

} // namespace MicroMacro::internal
