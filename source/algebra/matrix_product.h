#pragma once

#include "algebra/matrix.h"

#include <utility>

namespace MicroMacro::internal {

/// How many sums of a number type fit in the registers at once.
template <typename Number, typename = void>
inline constexpr std::size_t accumulators_of = 6;

template <typename Number>
inline constexpr std::size_t accumulators_of<Number, decltype(void(Number::accumulators))> =
    Number::accumulators;

/// Fetches values into the second-level cache, for use after the present product.
template <typename Number>
void prefetch(const Number *values, std::size_t count)
{
  constexpr std::size_t cache_line = 64;
  for (std::size_t byte = 0; byte < count * sizeof(Number); byte += cache_line)
    __builtin_prefetch(reinterpret_cast<const char *>(values) + byte, 0, 2);
}

struct StripArrays {
  const double *entries;
  const unsigned char *heights;
  std::size_t n_strips;
  std::size_t n_columns;
};

/// A matrix laid out for products with batches: in strips of rows, each stored by columns. A
/// product then reads the entries in order, and keeps the sums of a strip in registers.
template <typename Scalar>
class StripMatrix {
public:
  StripMatrix() = default;

  explicit StripMatrix(const Matrix<Scalar> &matrix)
      : n_rows(matrix.rows), n_columns(matrix.columns)
  {
    // Strips of equal height: a thin last one would wait for its few sums.
    entries.reserve(matrix.entries.size() + overrun);
    std::size_t first = 0;
    for (std::size_t left = (n_rows + tallest - 1) / tallest; left > 0; --left) {
      heights.push_back(static_cast<unsigned char>((n_rows - first) / left));
      for (std::size_t j = 0; j < n_columns; ++j)
        for (std::size_t i = first; i < first + heights.back(); ++i)
          entries.push_back(matrix(i, j));
      first += heights.back();
    }
    entries.resize(entries.size() + overrun);
  }

  std::size_t rows() const { return n_rows; }
  void prefetch() const { internal::prefetch(entries.data(), entries.size()); }

  Matrix<Scalar> unpacked() const
  {
    Matrix<Scalar> matrix(n_rows, n_columns);
    std::size_t first = 0;
    for (const std::size_t height : heights) {
      for (std::size_t k = 0; k < height * n_columns; ++k)
        matrix(first + k % height, k / height) = entries[first * n_columns + k];
      first += height;
    }
    return matrix;
  }

  /// Calls consume(i, (matrix x)ᵢ) for each row, which must leave x as it is.
  template <typename Number, typename Consumer>
  void multiply(const Number *x, Consumer consume) const
  {
    std::size_t first = 0;
    for (const std::size_t height : heights) {
      multiply_strip(height, first, x, consume, std::make_index_sequence<tallest>());
      first += height;
    }
  }

  /// A faster multiply(), for a small square matrix whose size is known at compile time.
  template <std::size_t size, typename Number, typename Consumer>
  void multiply_square(const Number *x, Consumer consume) const
  {
    static_assert(size <= tallest);
    multiply_rows<size, 0>(entries.data(), 0, size, x, consume);
  }

  /// The raw arrays, for the product with a single vector. That product has the rows in the lanes,
  /// and reads up to `overrun` entries past the last row.
  StripArrays arrays() const { return {entries.data(), heights.data(), heights.size(), n_columns}; }

private:
  static constexpr std::size_t tallest = 18;
  static constexpr std::size_t overrun = 7;

  template <typename Number, typename Consumer, std::size_t... below>
  void multiply_strip(std::size_t height, std::size_t first, const Number *x, Consumer &consume,
                      std::index_sequence<below...> /*below*/) const
  {
    using Function = void (*)(const Scalar *, std::size_t, std::size_t, const Number *, Consumer &);
    static constexpr Function of_height[] = {multiply_rows<below + 1, 0, Number, Consumer>...};
    of_height[height - 1](entries.data() + first * n_columns, first, n_columns, x, consume);
  }

  /// Multiplies the rows of a strip from @p top down, as many at a time as there are registers for.
  template <std::size_t height, std::size_t top, typename Number, typename Consumer>
  static void multiply_rows(const Scalar *strip, std::size_t first, std::size_t columns,
                            const Number *x, Consumer &consume)
  {
    constexpr std::size_t passes = (height - top - 1) / accumulators_of<Number> + 1;
    constexpr std::size_t count = (height - top) / passes;
    Number sums[count];
#pragma GCC unroll 18
    for (std::size_t i = 0; i < count; ++i)
      sums[i] = 0.;
    for (std::size_t j = 0; j < columns; ++j) {
#pragma GCC unroll 18
      for (std::size_t i = 0; i < count; ++i)
        sums[i] += strip[j * height + top + i] * x[j];
    }
#pragma GCC unroll 18
    for (std::size_t i = 0; i < count; ++i)
      consume(first + top + i, sums[i]);
    if constexpr (passes > 1)
      multiply_rows<height, top + count>(strip, first, columns, x, consume);
  }

  std::size_t n_rows = 0;
  std::size_t n_columns = 0;
  std::vector<unsigned char> heights;
  std::vector<Scalar> entries;
};

/// y = matrix x.
template <typename Scalar, typename Number>
void assign_product(const StripMatrix<Scalar> &matrix, const Number *x, Number *y)
{
  matrix.multiply(x, [y](std::size_t i, const Number &sum) { y[i] = sum; });
}

/// y −= matrix x.
template <typename Scalar, typename Number>
void subtract_product(const StripMatrix<Scalar> &matrix, const Number *x, Number *y)
{
  matrix.multiply(x, [y](std::size_t i, const Number &sum) { y[i] -= sum; });
}

/// Overloads for a single vector of doubles, which put the rows of the matrix in the lanes.
void assign_product(const StripMatrix<double> &matrix, const double *x, double *y);
void subtract_product(const StripMatrix<double> &matrix, const double *x, double *y);

} // namespace MicroMacro::internal
