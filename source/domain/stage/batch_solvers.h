// The solvers of a stage for a batch. They take the steps of those for one path, so a realization
// is the same in a batch as alone, up to rounding.
#pragma once

#include "algebra/batch_gmres.h"
#include "algebra/sparse_rows.h"
#include "domain/stage/stage_iteration.h"

#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

/// Whether eight paths in the lanes are faster for this @p medium than eight directions.
bool suits_batches(const DomainMedium &medium);

/// The bytes that batches need for one length of step, at most.
double bytes_of_batch_step(const DomainMedium &medium);
/// The bytes that they may hold for all lengths together.
constexpr double most_bytes_of_batches = 5e8;

/// The exact inverse of D.
class BatchDiffusionSolver {
public:
  explicit BatchDiffusionSolver(const DiffusionOperator &diffusion);

  void apply(Lanes *x) const { substitution.assign_product(x, x); }

private:
  SparseRows substitution;
};

/// Does for each lane what StageGmres does for one path.
class BatchStageGmres {
public:
  /// @p iteration must outlive this object.
  BatchStageGmres(StageIterationOf<Lanes> &iteration, const SolverSettings &solver)
      : iteration(iteration), tolerance(solver.tolerance), diffusion(iteration.diffusion)
  {
  }

  BatchGmres::Counts solve(std::vector<Lanes> &x, const StageDataOf<Lanes> &data);

private:
  StageIterationOf<Lanes> &iteration;
  const double tolerance;
  const BatchDiffusionSolver diffusion;
  BatchGmres gmres;
};

} // namespace MicroMacro::internal
