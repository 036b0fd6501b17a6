#pragma once

#include "domain/domain_loads.h"
#include "problem/stepper.h"

namespace MicroMacro::internal {

/// The iterations of all solves so far.
struct SolveCounts {
  std::uint64_t solves = 0;
  std::uint64_t iterations = 0;
  unsigned most = 0;
};

/// The noise flow and then one step of @p order, which for an infinite @p length gives the steady
/// state. All references must outlive the result.
Stepper<double> make_domain_stepper(const DomainMedium &medium, const DomainLoads &loads,
                                    const SolverSettings &solver, double length, unsigned order,
                                    unsigned n_threads, SolveCounts &counts);

} // namespace MicroMacro::internal
