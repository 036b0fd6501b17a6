#pragma once

#include "domain/stage/diffusion_correction.h"

namespace MicroMacro::internal {

/// One iteration for the stage (α + v·∇/ε − σL/ε²) f = q: the source, a sweep, and the diffusion
/// correction. The solution is its fixed point. doc/method-domain.md has the formulas.
struct StageIteration {
  /// @p rate is 1/(d Δt), or 0 for the steady state. @p medium must outlive this object.
  StageIteration(const DomainMedium &medium, double rate, unsigned n_threads)
      : coefficients(medium, rate), unknowns(coefficients), source(coefficients, unknowns),
        sweeper(medium.operators, medium.plan, medium.basis, medium.epsilon,
                coefficients.sweep_diagonal(), n_threads),
        diffusion(coefficients), correction(diffusion, unknowns, source, sweeper)
  {
  }

  /// Sweeps with the unknowns @p x. Unless @p g is null, the solution is stored there.
  void sweep(const double *x, const StageData *data, double *g)
  {
    source.prepare(x, data, sweeper);
    sweeper.sweep(source.in_cells, {data != nullptr ? data->h : nullptr, g});
  }

  /// Computes by how much one iteration would change @p x. Without @p data this is linear in x.
  void update(const double *x, const StageData *data, const DiffusionSolver &inverse,
              double *change)
  {
    sweep(x, data, nullptr);
    correction.correct(x, data, inverse, change);
  }

  const StageCoefficients coefficients;
  const StageUnknowns unknowns;
  SweepSource source;
  Sweeper sweeper;
  const DiffusionOperator diffusion;
  DiffusionCorrection correction;
};

} // namespace MicroMacro::internal
