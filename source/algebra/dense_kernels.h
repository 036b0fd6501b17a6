#pragma once

#include "algebra/matrix_product.h"
#include "machine/lanes.h"

namespace MicroMacro::internal {

/// SIMD kernels for dense matrices. A matrix is stored in panels of eight columns, each panel with
/// all its rows in one array.
struct DenseKernels {
  template <InstructionSet>
  static DenseKernels compiled_for();

  void (*multiply)(const StripMatrix<double> &matrix, const Lanes *panel, Lanes *product);

  /// y = matrix x, or with @p subtracts y −= matrix x.
  void (*multiply_one)(const StripArrays &matrix, const double *x, double *y, bool subtracts);

  /// Gauss-Jordan elimination in place, for a @p size that is a multiple of eight. It gives the
  /// inverse of the matrix in which each row k was swapped with row pivots[k], in turn.
  void (*invert)(std::size_t size, Lanes *panels, std::size_t *pivots);
};

} // namespace MicroMacro::internal
