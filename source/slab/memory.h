#pragma once

#include "slab/equation.h"
#include "time/schedule.h"

#include <micromacro/ensemble/ensemble.h>

namespace MicroMacro::internal {

/// Estimates the bytes that a run takes on one rank, before they are allocated.
struct MemoryEstimate {
  MemoryEstimate(const Problem &problem, const EnsembleSettings &settings, std::size_t n_cells,
                 unsigned n_threads);

  /// Adds what is known once the problem is discretized. Until then the estimate assumes the
  /// cheapest medium and noise.
  void refine(const SlabEquation<double> &equation, const Schedule &schedule);

  double total() const;

  /// Throws an InputError, on the parameter that costs most, if this many ranks would not fit.
  void require(unsigned ranks_on_machine) const;

  double n_paths = 0;
  double n_sensitivities = 0;

private:
  double for_solver() const;
  double for_factors() const;
  double for_results() const;
  double for_paths() const;

  Scheme scheme;
  Method method;
  bool with_ksp;
  double cells;
  double degree;
  double velocities;
  double unknowns;
  double outputs;
  double step_lengths;
  double threads;
  double groups;
  double distinct_cells = 1;
  double kept_stages = 0;
  bool isotropic = true;
  bool has_noise = false;
  double noise_entries = 0;
};

} // namespace MicroMacro::internal
