#pragma once

#include "algebra/matrix.h"

namespace MicroMacro::internal {

struct Eigensystem {
  /// In ascending order.
  std::vector<double> values;
  /// Row k is the unit eigenvector of value k.
  Matrix<double> vectors;
};

/// Eigen does this without BLAS, whose threads would change the rounding, and with it the
/// eigenvectors of repeated eigenvalues and the paths of a noise made from them.
Eigensystem symmetric_eigensystem(const Matrix<double> &matrix);

} // namespace MicroMacro::internal
