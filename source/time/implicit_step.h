#pragma once

#include "problem/stage_solver.h"
#include "time/runge_kutta.h"

namespace MicroMacro::internal {

/// One step of the scheme `implicit`, in any dimension: the noise y ← @p factor y, and then one
/// step of the Runge-Kutta method in @p table.
template <typename Number>
void take_implicit_step(const SdirkTable &table, const Number *factor, StageSolver<Number> &solver)
{
  solver.begin_first_stage(factor);
  solver.solve(0);
  for (std::size_t i = 1; i < table.times.count; ++i) {
    const double *weights = table.recurrence[i];
    solver.begin_next_stage({i, weights, weights[i - 1], i <= table.n_kept_changes()});
    solver.solve(i);
  }
  solver.end_step();
}

} // namespace MicroMacro::internal
