#pragma once

#include "algebra/chebyshev.h"
#include "domain/stage/diffusion_matrix.h"
#include "mesh/corner_space.h"

namespace MicroMacro::internal {

/// An approximate inverse of D that needs no matrix on all nodes.
///
/// It adds a solve on the corners of the cells, which takes the smooth part of the error, and a
/// step of Jacobi's method on all nodes. That is enough where the cells are thinner than a mean
/// free path, since the sweep itself damps the rest. In thicker cells, or with an anisotropic
/// kernel, Chebyshev's iteration repeats it.
class TwoLevelDiffusion {
public:
  /// Both arguments must outlive this object. All ranks of the team call this and apply().
  TwoLevelDiffusion(const DiffusionOperator &diffusion, const PetscSettings &settings);

  /// Whether few steps are enough. They are not on very flat cells, where Jacobi's method stalls.
  bool is_effective() const;

  /// As Preconditioner::apply(), for D with its row scales.
  void apply(double *x) const;

private:
  void scale_walls(const DiffusionDiagonal &diagonal);

  void choose_steps();
  void precondition(const std::vector<double> &residual, std::vector<double> &result) const;

  const DiffusionOperator &diffusion;
  const DomainGrid &grid;
  /// What stands for 1/ε on the walls, and the factors that take the row scales off a residual.
  double wall_factor = 1;
  std::vector<double> unscaling;
  std::vector<double> jacobi_weights;

  /// The functions of degree 1, and the solver of D on them. Empty if no error is smooth.
  std::optional<CornerSpace> coarse;
  std::optional<Preconditioner> on_corners;

  const PreconditionedSystem system;
  SpectrumBounds bounds = {1, 1};
  /// The steps of Chebyshev's iteration, or 0 if the cells are thin.
  unsigned n_steps = 0;
};

} // namespace MicroMacro::internal
