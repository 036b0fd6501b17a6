#pragma once

#include "base/matrix.h"

namespace MicroMacro::internal {

template <typename Number, typename = void>
inline constexpr std::size_t accumulators_of = 4;

template <typename Number>
inline constexpr std::size_t accumulators_of<Number, decltype(void(Number::accumulators))> =
    Number::accumulators;

/// Rows [first, first + count) of the product, with count <= height. The sums stay in registers,
/// and each entry of x is loaded once for all of them.
template <std::size_t height, typename Scalar, typename Number, typename Consumer>
inline void multiply_rows(const Matrix<Scalar> &matrix, std::size_t first, std::size_t count,
                          const Number *x, Consumer &consume)
{
  if constexpr (height > 1)
    if (count < height)
      return multiply_rows<height - 1>(matrix, first, count, x, consume);
  const std::size_t columns = matrix.columns;
  const Scalar *rows = matrix.entries.data() + first * columns;
  Number sums[height];
  for (auto &sum : sums)
    sum = 0.;
  for (std::size_t j = 0; j < columns; ++j)
#pragma GCC unroll 16
    for (std::size_t i = 0; i < height; ++i)
      sums[i] += rows[i * columns + j] * x[j];
#pragma GCC unroll 16
  for (std::size_t i = 0; i < height; ++i)
    consume(first + i, sums[i]);
}

/// Calls consume(i, (matrix x)ᵢ) for each row, which must leave x as it is.
template <typename Scalar, typename Number, typename Consumer>
inline void multiply(const Matrix<Scalar> &matrix, const Number *x, Consumer consume)
{
  // Strips of equal height: a thin last one would wait for its few sums.
  constexpr std::size_t most = accumulators_of<Number>;
  std::size_t first = 0;
  for (std::size_t strips = (matrix.rows + most - 1) / most; strips > 0; --strips) {
    const std::size_t count = (matrix.rows - first) / strips;
    multiply_rows<most>(matrix, first, count, x, consume);
    first += count;
  }
}

} // namespace MicroMacro::internal
