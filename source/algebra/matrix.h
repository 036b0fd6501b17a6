#pragma once

#include <cstddef>
#include <vector>

namespace MicroMacro::internal {

/// A small dense matrix, by rows. Unlike deal.II's, it holds Sacado numbers and is light enough
/// for the files that are compiled for each instruction set.
template <typename Scalar>
struct Matrix {
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns)
      : rows(rows), columns(columns), entries(rows * columns, Scalar(0.))
  {
  }

  Scalar &operator()(std::size_t i, std::size_t j) { return entries[i * columns + j]; }
  const Scalar &operator()(std::size_t i, std::size_t j) const { return entries[i * columns + j]; }

  Matrix block(std::size_t first_row, std::size_t n_rows, std::size_t first_column,
               std::size_t n_columns) const
  {
    Matrix part(n_rows, n_columns);
    for (std::size_t i = 0; i < n_rows; ++i)
      for (std::size_t j = 0; j < n_columns; ++j)
        part(i, j) = (*this)(first_row + i, first_column + j);
    return part;
  }

  /// Adds a multiple of a matrix of the same shape.
  void add(double factor, const Matrix &other)
  {
    for (std::size_t k = 0; k < entries.size(); ++k)
      entries[k] += factor * other.entries[k];
  }

  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Scalar> entries;
};

template <typename Scalar>
Matrix<Scalar> operator*(const Matrix<Scalar> &a, const Matrix<Scalar> &b)
{
  Matrix<Scalar> product(a.rows, b.columns);
  for (std::size_t i = 0; i < a.rows; ++i)
    for (std::size_t k = 0; k < a.columns; ++k) {
      const Scalar &factor = a(i, k);
      for (std::size_t j = 0; j < b.columns; ++j)
        product(i, j) += factor * b(k, j);
    }
  return product;
}

/// One entry of a sparse matrix. Entries at the same place add up.
template <typename Scalar>
struct MatrixEntry {
  std::size_t row;
  std::size_t column;
  Scalar value;
};

} // namespace MicroMacro::internal
