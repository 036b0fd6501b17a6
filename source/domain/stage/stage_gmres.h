#pragma once

#include "domain/stage/stage_iteration.h"

#include <optional>

namespace MicroMacro::internal {

/// The norms of the change that one iteration makes, and of the unknowns after it. They decide what
/// each @p attempt of GMRES is asked for.
struct ErrorOfStage {
  bool needs_reduction(double tolerance, int attempt) const;
  double reduction(double tolerance, int attempt) const;
  /// Whether a solution with the norm @p reached needs one more attempt.
  bool lacks_digits(double reached, int attempt) const;

  double error;
  double size;
};

/// Finds the fixed point of a StageIteration by GMRES.
///
/// The change that one iteration would make is close to the error of the unknowns. So the tolerance
/// applies to that change, and it holds in thick media too, where a plain residual would not.
class StageGmres {
public:
  /// @p iteration must outlive this object.
  /// With @p follows_batches, it takes the same steps as a batch would.
  StageGmres(StageIteration &iteration, const SolverSettings &solver, bool follows_batches = false);

  /// Improves the guess @p x until it meets the tolerance, and returns the number of iterations.
  /// On overflow x becomes NaN, which is for the caller to report. Throws a RunError if GMRES does
  /// not converge. All ranks of the team call this.
  unsigned solve(std::vector<double> &x, const StageData &data);

  /// Improves a solution @p x where it is small. The tolerance is relative to the largest values,
  /// so it leaves no digits behind a thick shield. This solves again with each unknown relative to
  /// the size of ρ in its cell, down to the size at the darkest of the @p watched sets of nodes. It
  /// returns the number of iterations.
  unsigned resolve_small_values(std::vector<double> &x, const StageData &data,
                                const std::vector<std::vector<std::size_t>> &watched);

private:
  ErrorOfStage estimate(const std::vector<double> &x, const StageData &data,
                        const DiffusionSolver &preconditioner, std::vector<double> &change);
  unsigned reduce_error(std::vector<double> &x, std::vector<double> &change, double error,
                        double reduction, const std::vector<double> &scales = {});
  std::vector<double> scales_of(const std::vector<double> &x) const;

  StageIteration &iteration;
  const DomainGrid &grid;
  const double tolerance;
  const PetscSettings settings;
  const PetscSettings no_settings;
  const DiffusionSolver diffusion;
  /// The default preconditioner, if the user's options have changed the other. With a poor one, a
  /// small change says little about the error, so this one checks the result.
  std::optional<DiffusionSolver> reference_preconditioner;
  const Gmres gmres;
};

} // namespace MicroMacro::internal
