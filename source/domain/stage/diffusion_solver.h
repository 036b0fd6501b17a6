#pragma once

#include "domain/stage/two_level_diffusion.h"

namespace MicroMacro::internal {

/// The approximate inverse of D that suits a mesh: two levels where that pays, and otherwise one of
/// PETSc's on the whole matrix.
class DiffusionSolver {
public:
  /// Both arguments must outlive this object. All ranks of the team call this and apply().
  /// With @p is_exact it takes LU factors, as a batch does.
  DiffusionSolver(const DiffusionOperator &diffusion, const PetscSettings &settings,
                  bool is_exact = false);

  /// Replaces a residual at this rank's own nodes by the approximate inverse times it.
  void apply(double *x) const { two_levels ? two_levels->apply(x) : assembled->apply(x); }

  /// Whether it was the first to read one of the user's options. It may then be a poor inverse.
  bool is_customized() const { return assembled && assembled->is_customized(); }

private:
  std::optional<TwoLevelDiffusion> two_levels;
  std::optional<Preconditioner> assembled;
};

/// Whether a @p grid has so many nodes beside its corners that a solve on those alone saves time.
bool has_many_nodes(const DomainGrid &grid);

/// Whether the LU factors of a matrix with this many rows on the @p grid stay small enough.
/// Multigrid takes over on a fine or a shared mesh.
bool is_worth_factoring(const DomainGrid &grid, std::size_t n_rows);

} // namespace MicroMacro::internal
