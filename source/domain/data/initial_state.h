#pragma once

#include "domain/data/discrete_data.h"
#include "domain/domain_medium.h"

namespace MicroMacro::internal {

/// Splits the initial @p f into ρ at the nodes and g at the points, in the order of the layout. ρ
/// is Πf averaged over the cells at a node, and g holds the rest, including any jump between the
/// cells. All ranks of the team call this.
std::vector<double> initial_state_of(const DomainMedium &medium, const DiscreteData &f);

/// Stores @p f over ε in @p g, in the layout of the @p plan, which must be that of its directions.
void store_uncollided(const SweepPlan &plan, double epsilon, const DiscreteData &f, double *g);

/// Fills in ρ of a @p state from a @p density at the points, which may jump between the cells. The
/// jumps are added to g, so that f stays as it is. All ranks of the team call this.
void set_density(const DomainMedium &medium, const std::vector<double> &density,
                 std::vector<double> &state);

} // namespace MicroMacro::internal
