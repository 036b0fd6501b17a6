#include "algebra/dense.h"

#include "algebra/dense_kernels.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

void assign_product(const StripMatrix<double> &matrix, const double *x, double *y)
{
  active_kernels<DenseKernels>().multiply_one(matrix.arrays(), x, y, false);
}

void subtract_product(const StripMatrix<double> &matrix, const double *x, double *y)
{
  active_kernels<DenseKernels>().multiply_one(matrix.arrays(), x, y, true);
}

Matrix<double> product(const Matrix<double> &a, const Matrix<double> &b)
{
  const StripMatrix<double> strips(a);
  Matrix<double> result(a.rows, b.columns);
  std::vector<Lanes> panel(b.rows);
  std::vector<Lanes> out(a.rows);
  for (std::size_t first = 0; first < b.columns; first += n_lanes) {
    const std::size_t width = std::min(n_lanes, b.columns - first);
    for (std::size_t i = 0; i < b.rows; ++i)
      std::copy_n(&b(i, first), width, panel[i].values);
    active_kernels<DenseKernels>().multiply(strips, panel.data(), out.data());
    for (std::size_t i = 0; i < a.rows; ++i)
      std::copy_n(out[i].values, width, &result(i, first));
  }
  return result;
}

Matrix<double> inverse_in_lanes(const Matrix<double> &matrix)
{
  const std::size_t n = matrix.rows;
  const std::size_t size = (n + n_lanes - 1) / n_lanes * n_lanes;
  std::vector<Lanes> panels(size * size / n_lanes);
  const auto entry = [&](std::size_t i, std::size_t j) -> double & {
    return panels[j / n_lanes * size + i][j % n_lanes];
  };
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j)
      entry(i, j) = matrix(i, j);
  for (std::size_t i = n; i < size; ++i)
    entry(i, i) = 1;

  std::vector<std::size_t> pivots(size);
  active_kernels<DenseKernels>().invert(size, panels.data(), pivots.data());

  std::vector<std::size_t> columns(size);
  std::iota(columns.begin(), columns.end(), 0);
  for (std::size_t k = size; k-- > 0;)
    std::swap(columns[k], columns[pivots[k]]);
  Matrix<double> inverse(n, n);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j)
      inverse(i, j) = entry(i, columns[j]);
  return inverse;
}

} // namespace MicroMacro::internal
