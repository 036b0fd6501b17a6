#pragma once

#include "domain/stage/stage_unknowns.h"
#include "sweep/batches/batch_sweeper.h"

namespace MicroMacro::internal {

template <typename Number>
using SweeperOf = std::conditional_t<is_batch<Number>, BatchSweeper, Sweeper>;

/// The right-hand side of a sweep, from the present unknowns and the data of the stage:
///
///     ε m (q − αρ) − Σₖ vₖ Gₖ ρ + m σ Σₖ (λₖ − λ_N) Bₖ Π(Bₖ g)/Π(Bₖ²)     in the cells
///     f_in − ρ, and what an albedo returns                                  on open walls
///     εg of the previous iteration                                          on lagged faces
///
/// The part h of q that depends on the direction goes to the sweep directly.
template <typename Number>
class SweepSource {
public:
  /// Both arguments must outlive this object.
  SweepSource(const StageCoefficients &coefficients, const StageUnknowns &unknowns);

  /// Computes `density` and `in_cells` from the unknowns @p x, and sets the incoming traces of the
  /// @p sweeper. Without @p data, q and the inflows are 0. All ranks of the team call this.
  void prepare(const Number *x, const StageDataOf<Number> *data, SweeperOf<Number> &sweeper);

  /// ρ at all nodes of this rank, including those that others own.
  std::vector<Number> density;
  /// The source in the cells, as coefficients of the angular basis.
  MomentFieldOf<Number> in_cells;

private:
  void set_cell_sources(const StageDataOf<Number> *data, std::size_t first, std::size_t end);
  void add_anisotropic_scattering(const Number *x, const StageDataOf<Number> *data,
                                  std::size_t first, std::size_t end);
  void add_gains(const double *gains, std::size_t first, std::size_t end);
  void set_wall_traces(const Number *x, const StageDataOf<Number> *data,
                       SweeperOf<Number> &sweeper);

  const StageCoefficients &coefficients;
  const StageUnknowns &unknowns;
  const DomainMedium &medium;
  const DomainGrid &grid;
};

/// Sets the traces that enter through open walls to the inflow of the @p loads, plus an @p
/// isotropic value for each wall point.
template <typename Number>
void set_inflow_traces(const SweepPlan &plan, const LoadValues &loads,
                       std::vector<Number> isotropic, SweeperOf<Number> &sweeper);

} // namespace MicroMacro::internal
