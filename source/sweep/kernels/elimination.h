// Solves with the matrix of a cell, for one direction in each lane of a register.
//
// The symmetric part of the matrix is not negative, and is positive at the first nodes. So no rows
// need to be exchanged, and all lanes take the same steps.
#pragma once

#include "machine/pack.h"
#include "sweep/kernels/sweep_kernels.h"

namespace MicroMacro::internal {
inline namespace MICROMACRO_LANES {

/// Gauss's elimination for a matrix so small that each row stays in the registers. It replaces
/// @p x by the solution.
template <std::size_t size, typename Part>
[[gnu::always_inline]] inline void eliminate(Part *matrix, Part *x)
{
#pragma GCC unroll 9
  for (std::size_t a = 0; a < size; ++a) {
    Part *row = matrix + a * size;
#pragma GCC unroll 9
    for (std::size_t k = 0; k < a; ++k) {
#pragma GCC unroll 9
      for (std::size_t j = k + 1; j < size; ++j)
        row[j] -= row[k] * matrix[k * size + j];
      x[a] -= row[k] * x[k];
    }
    const Part inverse = 1 / row[a];
    x[a] *= inverse;
#pragma GCC unroll 9
    for (std::size_t j = a + 1; j < size; ++j)
      row[j] *= inverse;
  }
#pragma GCC unroll 9
  for (std::size_t a = size - 1; a > 0; --a)
#pragma GCC unroll 9
    for (std::size_t i = 0; i < a; ++i)
      x[i] -= matrix[i * size + a] * x[a];
}

/// Crout's LU factors of a larger matrix, in blocks of 3 × 3 whose sums stay in the registers. The
/// diagonal blocks of L are stored as their inverses, and those of U are the identity.
template <typename Part>
class BlockFactors {
public:
  /// Factors a @p matrix in place. Its @p size is a multiple of rows_per_block.
  [[gnu::noinline]] BlockFactors(Part *matrix, std::size_t size) : matrix(matrix), size(size)
  {
    for (std::size_t row = 0; row < size; row += n)
      for (std::size_t column = 0; column < size; column += n) {
        Block block = remainder(row, column);
        if (column == row)
          invert(block);
        if (column <= row)
          store(block, row, column);
        else
          store_scaled(block, row, column);
      }
  }

  /// Replaces @p x by the solution.
  [[gnu::noinline]] void solve(Part *__restrict x) const
  {
    for (std::size_t row = 0; row < size; row += n) {
      Part rest[n];
      subtract_row(row, 0, row, x, rest);
      for (std::size_t i = 0; i < n; ++i)
        x[row + i] = at(row + i, row) * rest[0] + at(row + i, row + 1) * rest[1] +
                     at(row + i, row + 2) * rest[2];
    }
    for (std::size_t end = size - n; end > 0; end -= n) {
      Part rest[n];
      subtract_row(end - n, end, size, x, rest);
      for (std::size_t i = 0; i < n; ++i)
        x[end - n + i] = rest[i];
    }
  }

private:
  static constexpr std::size_t n = rows_per_block;
  struct Block {
    Part of[n][n];
  };

  Part &at(std::size_t row, std::size_t column) const { return matrix[row * size + column]; }

  /// A block of the matrix, less the products of the factors that are known.
  [[gnu::always_inline]] Block remainder(std::size_t row, std::size_t column) const
  {
    Block block;
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j)
        block.of[i][j] = at(row + i, column + j);
    const Part *lower = &at(row, 0);
    const Part *const end = lower + (row < column ? row : column);
    for (const Part *upper = &at(0, column); lower != end; ++lower, upper += size)
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j < n; ++j)
          block.of[i][j] -= lower[i * size] * upper[j];
    return block;
  }

  /// Gauss and Jordan's method. A determinant could leave the range of a double.
  [[gnu::always_inline]] static void invert(Block &block)
  {
#pragma GCC unroll 3
    for (std::size_t k = 0; k < n; ++k) {
      const Part inverse = 1 / block.of[k][k];
      for (std::size_t j = 0; j < n; ++j)
        block.of[k][j] = j == k ? inverse : inverse * block.of[k][j];
      for (std::size_t i = 0; i < n; ++i) {
        const Part multiple = block.of[i][k];
        for (std::size_t j = 0; j < n && i != k; ++j)
          block.of[i][j] =
              j == k ? -multiple * inverse : block.of[i][j] - multiple * block.of[k][j];
      }
    }
  }

  [[gnu::always_inline]] void store(const Block &block, std::size_t row, std::size_t column) const
  {
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j)
        at(row + i, column + j) = block.of[i][j];
  }

  /// Stores a block of U, which is the remainder times the inverse on the diagonal.
  [[gnu::always_inline]] void store_scaled(const Block &block, std::size_t row,
                                           std::size_t column) const
  {
    for (std::size_t i = 0; i < n; ++i) {
      const Part inverse[n] = {at(row + i, row), at(row + i, row + 1), at(row + i, row + 2)};
      for (std::size_t j = 0; j < n; ++j)
        at(row + i, column + j) =
            inverse[0] * block.of[0][j] + inverse[1] * block.of[1][j] + inverse[2] * block.of[2][j];
    }
  }

  /// The entries of @p x in a block of rows, less the product with the columns in [first, end).
  [[gnu::always_inline]] void subtract_row(std::size_t row, std::size_t first, std::size_t end,
                                           const Part *x, Part *rest) const
  {
    // Each sum is split in three, so that none waits for its own last term.
    Block sums = {};
    for (std::size_t column = first; column < end; column += n)
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j < n; ++j)
          sums.of[i][j] += at(row + i, column + j) * x[column + j];
    for (std::size_t i = 0; i < n; ++i)
      rest[i] = (x[row + i] - sums.of[i][0]) - (sums.of[i][1] + sums.of[i][2]);
  }

  Part *const matrix;
  const std::size_t size;
};

} // namespace MICROMACRO_LANES
} // namespace MicroMacro::internal
