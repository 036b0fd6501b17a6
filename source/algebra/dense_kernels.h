#pragma once

#include "algebra/column_block.h"
#include "algebra/matrix_product.h"
#include "machine/lanes.h"

namespace MicroMacro::internal {

/// The left factor of a product, whose entry (i, k) is values[i row_stride + k term_stride].
struct LeftFactor {
  const double *values;
  std::size_t row_stride;
  std::size_t term_stride;
};

/// SIMD kernels for dense matrices. But for multiply_rows, a matrix is stored in panels of eight
/// columns, each panel with all its rows in one array.
struct DenseKernels {
  template <InstructionSet>
  static DenseKernels compiled_for();

  void (*multiply)(const StripMatrix<double> &matrix, const Lanes *panel, Lanes *product);

  /// y = matrix x, or with @p subtracts y −= matrix x.
  void (*multiply_one)(const StripArrays &matrix, const double *x, double *y, bool subtracts);

  /// Gauss-Jordan elimination in place, for a @p size that is a multiple of eight. It gives the
  /// inverse of the matrix in which each row k was swapped with row pivots[k], in turn.
  void (*invert)(std::size_t size, Lanes *panels, std::size_t *pivots);

  /// c = a b, or with @p adds c += a b.
  void (*multiply_rows)(LeftFactor a, RowsOf<const Lanes> b, RowsOf<Lanes> c,
                        const ProductSize &size, bool adds);
};

} // namespace MicroMacro::internal
