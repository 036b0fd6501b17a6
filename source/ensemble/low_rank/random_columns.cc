#include "ensemble/low_rank/random_columns.h"

#include "noise/noise_kernels.h"

#include <cmath>

namespace MicroMacro::internal {

ColumnBlock RandomColumns::normals(std::size_t n_rows, std::size_t n_columns)
{
  ColumnBlock block(n_rows, n_columns);
  const std::size_t n_pairs = (n_rows + 1) / 2;
  std::vector<Lanes> drawn(2 * n_pairs);
  std::vector<Lanes> scratch(2 * n_pairs);
  for (std::size_t first = 0; first < n_columns; first += n_lanes, n_drawn += n_lanes) {
    active_kernels<NoiseKernels>().draw_normals({seed, n_drawn, step, 1}, n_pairs, drawn.data(),
                                                scratch.data());
    for (std::size_t i = 0; i < n_rows; ++i)
      for (std::size_t j = first; j < std::min(first + n_lanes, n_columns); ++j)
        block(i, j) = drawn[i][j - first];
  }
  return block;
}

ColumnBlock RandomColumns::signs(std::size_t n_rows, std::size_t n_columns, double size)
{
  ColumnBlock block = normals(n_rows, n_columns);
  for (std::size_t i = 0; i < n_rows; ++i)
    for (std::size_t j = 0; j < n_columns; ++j)
      block(i, j) = std::copysign(size, block(i, j));
  return block;
}

} // namespace MicroMacro::internal
