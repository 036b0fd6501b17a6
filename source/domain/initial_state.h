#pragma once

#include "domain/domain_medium.h"

namespace MicroMacro::internal {

/// Splits the initial @p f into ρ at the nodes and g at the points, in the order of the layout. ρ
/// is Πf averaged over the cells at a node, and g holds the rest, including any jump between the
/// cells. All ranks of the team call this.
std::vector<double> initial_state_of(const DomainMedium &medium, const Coefficient &f);

} // namespace MicroMacro::internal
