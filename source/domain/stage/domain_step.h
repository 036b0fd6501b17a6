#pragma once

#include "domain/data/domain_loads.h"
#include "problem/stepper.h"

namespace MicroMacro::internal {

/// The iterations of GMRES in all stages so far.
struct SolveCounts {
  std::uint64_t solves = 0;
  std::uint64_t iterations = 0;
  unsigned most = 0;
};

/// The step of the scheme `implicit` with a method of this @p order. For an infinite @p length it
/// solves for the steady state. All references must outlive the result.
Stepper<double> make_domain_stepper(const DomainMedium &medium, const DomainLoads &loads,
                                    const SolverSettings &solver, double length, unsigned order,
                                    unsigned n_threads, SolveCounts &counts);

} // namespace MicroMacro::internal
