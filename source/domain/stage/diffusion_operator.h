#pragma once

#include "domain/stage/stage_coefficients.h"

namespace MicroMacro::internal {

/// The operator of the diffusion correction, on the continuous nodes:
///
///     D = ∫ α ρ r + ∫ ∇ρ·∇r / (3 σ_transport) + (1/2ε) ∫_walls ρ r (1 − albedo)/(1 + albedo)
///
/// Its members hold what this rank's cells and walls add to it.
struct DiffusionOperator {
  /// @p coefficients must outlive this object. All ranks of the team call this.
  explicit DiffusionOperator(const StageCoefficients &coefficients);

  /// Multiplies by D, in which the factor 1/ε on the walls is replaced by @p wall_factor. Both
  /// fields are 0 at the nodes that have no unknowns on this rank. All ranks of the team call this.
  void multiply(std::vector<double> u, double wall_factor, std::vector<double> &result) const;

  /// ε, or for a symmetric matrix in its place a value that is small enough. All ranks of the team
  /// call this.
  double epsilon_at_walls() const;

  /// The factor Π(vₖ²) on the derivatives along each axis, which is about 1/3.
  const double *of_axis() const { return &coefficients.medium.basis.squares[1]; }

  const StageCoefficients &coefficients;
  const DomainGrid &grid;
  /// The factor on the equation of each node: ε on an open wall, and 1 elsewhere. With it, ε = 0
  /// needs no special case: the equation of a wall becomes its boundary condition.
  std::vector<double> row_scales;
  /// 1/(σ_transport m) at the points.
  std::vector<double> conductances;
  /// The sum of α m at each node.
  std::vector<double> removal;
  /// The integral over the walls, times ε. Its rows and columns are points.
  std::vector<MatrixEntry<double>> wall_entries;
};

} // namespace MicroMacro::internal
