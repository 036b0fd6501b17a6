#pragma once

// Large dense blocks, in lanes. Debian's default BLAS is the unoptimized reference, which would
// make many velocities at a high degree ten times as slow.

#include "algebra/matrix.h"

namespace MicroMacro::internal {

Matrix<double> product(const Matrix<double> &a, const Matrix<double> &b);

template <typename Scalar>
Matrix<Scalar> product(const Matrix<Scalar> &a, const Matrix<Scalar> &b)
{
  return a * b;
}

/// With partial pivoting, so the rows should be of like size.
Matrix<double> inverse_in_lanes(const Matrix<double> &matrix);

} // namespace MicroMacro::internal
