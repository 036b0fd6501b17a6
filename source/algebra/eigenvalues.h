#pragma once

#include "algebra/matrix.h"

namespace MicroMacro::internal {

struct Eigensystem {
  /// The eigenvalues, in ascending order.
  std::vector<double> values;
  /// Row k is the unit eigenvector of value k.
  Matrix<double> vectors;
};

/// Solves by Eigen, which needs no BLAS. The threads of a BLAS would change the rounding, and with
/// it the eigenvectors of repeated eigenvalues and the paths of a noise that is made from them.
Eigensystem symmetric_eigensystem(const Matrix<double> &matrix);

} // namespace MicroMacro::internal
