#include "algebra/column_block.h"

#include "algebra/dense_kernels.h"
#include "machine/lane_arithmetic.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

const double *numbers_of(const Lanes *lanes)
{
  return reinterpret_cast<const double *>(lanes);
}

} // namespace

void multiply(RowsOf<const Lanes> a, RowsOf<const Lanes> b, RowsOf<Lanes> c,
              const ProductSize &size, bool adds)
{
  active_kernels<DenseKernels>().multiply_rows({numbers_of(a.first), a.stride * n_lanes, 1}, b, c,
                                               size, adds);
}

void multiply_transposed(RowsOf<const Lanes> a, RowsOf<const Lanes> b, RowsOf<Lanes> c,
                         const ProductSize &size, bool adds)
{
  active_kernels<DenseKernels>().multiply_rows({numbers_of(a.first), 1, a.stride * n_lanes}, b, c,
                                               size, adds);
}

ColumnBlock operator*(const ColumnBlock &a, const ColumnBlock &b)
{
  ColumnBlock c(a.n_rows(), b.n_columns());
  multiply(rows_from(a), rows_from(b), target_from(c), {a.n_rows(), b.n_rows(), b.n_panels()},
           false);
  return c;
}

ColumnBlock transposed_product(const ColumnBlock &a, const ColumnBlock &b)
{
  ColumnBlock c(a.n_columns(), b.n_columns());
  multiply_transposed(rows_from(a), rows_from(b), target_from(c),
                      {a.n_columns(), b.n_rows(), b.n_panels()}, false);
  return c;
}

void ColumnBlock::scale(double factor)
{
  for (Lanes &value : values)
    value *= factor;
}

void ColumnBlock::add_product(const ColumnBlock &a, const ColumnBlock &b)
{
  multiply(rows_from(a), rows_from(b), target_from(*this), {rows, b.n_rows(), n_panels()}, true);
}

ColumnBlock gram_matrix(const ColumnBlock &a, const std::vector<double> &weights)
{
  // This many weighted rows stay in the cache.
  constexpr std::size_t rows_at_once = 128;
  // Only the upper triangle is computed, in strips of whole panels and whole tiles of the kernel.
  constexpr std::size_t strip = 3 * n_lanes;
  const std::size_t n = a.n_columns();
  ColumnBlock gram(n, n);
  ColumnBlock weighted(rows_at_once, n);
  for (std::size_t first = 0; first < a.n_rows(); first += rows_at_once) {
    const std::size_t count = std::min(rows_at_once, a.n_rows() - first);
    for (std::size_t i = 0; i < count; ++i)
      for (std::size_t panel = 0; panel < a.n_panels(); ++panel)
        weighted.row(i)[panel] =
            (weights.empty() ? 1 : weights[first + i]) * a.row(first + i)[panel];
    for (std::size_t j = 0; j < n; j += strip) {
      const std::size_t panel = j / n_lanes;
      multiply_transposed({a.row(first) + panel, a.stride()},
                          {weighted.row(0) + panel, weighted.stride()},
                          {gram.row(j) + panel, gram.stride()},
                          {std::min(strip, n - j), count, a.n_panels() - panel}, true);
    }
  }
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < i; ++j)
      gram(i, j) = gram(j, i);
  return gram;
}

ColumnBlock side_by_side(const ColumnBlock &a, const ColumnBlock &b)
{
  ColumnBlock both(a.n_rows(), a.n_columns() + b.n_columns());
  for (std::size_t i = 0; i < a.n_rows(); ++i) {
    std::copy_n(a.row(i), a.n_panels(), both.row(i));
    std::copy_n(numbers_of(b.row(i)), b.n_columns(),
                reinterpret_cast<double *>(both.row(i)) + a.n_columns());
  }
  return both;
}

} // namespace MicroMacro::internal
