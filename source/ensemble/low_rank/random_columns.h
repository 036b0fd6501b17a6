#pragma once

#include "algebra/column_block.h"

#include <cstdint>

namespace MicroMacro::internal {

/// The random numbers of one step of a covariance in low rank. They depend only on the seed, the
/// step and the order of the calls, so all ranks and a resumed run draw the same.
class RandomColumns {
public:
  RandomColumns(std::uint64_t seed, std::uint64_t step) : seed(seed), step(step) {}

  ColumnBlock normals(std::size_t n_rows, std::size_t n_columns);
  /// Entries of ± @p size. A product of normals would have heavier tails.
  ColumnBlock signs(std::size_t n_rows, std::size_t n_columns, double size = 1);

private:
  std::uint64_t seed;
  std::uint64_t step;
  std::uint64_t n_drawn = 0;
};

} // namespace MicroMacro::internal
