// The entries of a DiffusionOperator. All ranks of the team call these functions.
#pragma once

#include "algebra/krylov.h"
#include "domain/stage/diffusion_operator.h"

namespace MicroMacro::internal {

/// The rows of D that this rank owns, multiplied by their scales. A hanging node has the row of the
/// identity.
MatrixRows assemble_diffusion_matrix(const DiffusionOperator &diffusion);

/// The symmetric form of D, in which the factor 1/ε on the walls is replaced by @p wall_factor.
/// With @p only_corners it is for the shape functions of degree 1, which belong to the corners of
/// the cells. @p unknowns lists this rank's own nodes or corners that do not hang, in the order of
/// the rows.
MatrixRows assemble_symmetric_matrix(const DiffusionOperator &diffusion, bool only_corners,
                                     const std::vector<std::uint32_t> &unknowns,
                                     double wall_factor);

/// The diagonal of D in its three parts, at this rank's own nodes. Beside hanging nodes, it leaves
/// out the products of two of these.
struct DiffusionDiagonal {
  explicit DiffusionDiagonal(const DiffusionOperator &diffusion);

  std::vector<double> removal;
  std::vector<double> gradients;
  /// This part is multiplied by ε.
  std::vector<double> walls;
};

} // namespace MicroMacro::internal
