#pragma once

#include "domain/stage/diffusion_correction.h"
#include "domain/stage/diffusion_solver.h"

namespace MicroMacro::internal {

/// One iteration for the stage (α + v·∇/ε − σL/ε²) f = q: the source, a sweep, and the diffusion
/// correction. The solution is its fixed point. doc/method-domain.md has the formulas.
///
/// Number is the double of one path, or the Lanes of a batch.
template <typename Number>
struct StageIterationOf {
  /// @p rate is 1/(d Δt), or 0 for the steady state. @p medium must outlive this object.
  StageIterationOf(const DomainMedium &medium, double rate, unsigned n_threads)
      : coefficients(medium, rate), unknowns(coefficients), source(coefficients, unknowns),
        sweeper(medium.operators, medium.plan, medium.basis, medium.epsilon,
                coefficients.sweep_diagonal(), n_threads),
        diffusion(coefficients), correction(diffusion, unknowns, source, sweeper)
  {
  }

  /// Sweeps with the unknowns @p x. Unless @p g is null, the solution is stored there.
  void sweep(const Number *x, const StageDataOf<Number> *data, Number *g)
  {
    source.prepare(x, data, sweeper);
    sweeper.sweep(source.in_cells, {data != nullptr ? data->h : nullptr, g});
  }

  /// Computes by how much one iteration would change @p x. Without @p data this is linear in x.
  /// @p inverse stands for D⁻¹.
  template <typename Inverse>
  void update(const Number *x, const StageDataOf<Number> *data, const Inverse &inverse,
              Number *change)
  {
    sweep(x, data, nullptr);
    correction.store_balance(data, change);
    inverse.apply(change);
    correction.correct(x, change);
  }

  const StageCoefficients coefficients;
  const StageUnknowns unknowns;
  SweepSource<Number> source;
  SweeperOf<Number> sweeper;
  const DiffusionOperator diffusion;
  DiffusionCorrection<Number> correction;
};

using StageIteration = StageIterationOf<double>;

} // namespace MicroMacro::internal
