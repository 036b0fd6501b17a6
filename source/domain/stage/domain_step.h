#pragma once

#include "domain/rays/domain_sources.h"
#include "problem/stage_solver.h"
#include "problem/stepper.h"

namespace MicroMacro::internal {

/// The matrices that steppers have made for batches, in the order in which they were made.
using BatchMatrices = std::vector<std::weak_ptr<std::shared_ptr<void>>>;

/// What the steps of all lengths share. The references must outlive the steps.
struct StepSetting {
  const DomainMedium &medium;
  const DomainSources &sources;
  /// The nodes of each wall and detector. A steady solve keeps their digits, however small they
  /// are.
  const std::vector<std::vector<std::size_t>> &watched_nodes;
  SolveCounts &counts;
  SolverSettings solver;
  /// The order in time.
  unsigned order;
  unsigned n_threads;
  /// Null unless a batch takes its paths at once, in the lanes.
  BatchMatrices *batches;
};

/// The step of the scheme `implicit`. For an infinite @p length it solves for the steady state.
Stepper<double> make_domain_stepper(const StepSetting &setting, double length);

} // namespace MicroMacro::internal
