#pragma once

// Products and inverses of large dense blocks, with our own SIMD kernels. Debian's default BLAS is
// the unoptimized reference, which would make many velocities at a high degree ten times as slow.

#include "algebra/matrix.h"

namespace MicroMacro::internal {

Matrix<double> product(const Matrix<double> &a, const Matrix<double> &b);

template <typename Scalar>
Matrix<Scalar> product(const Matrix<Scalar> &a, const Matrix<Scalar> &b)
{
  return a * b;
}

/// Inverts with partial pivoting, so the rows should be scaled to similar sizes.
Matrix<double> inverse_in_lanes(const Matrix<double> &matrix);

} // namespace MicroMacro::internal
