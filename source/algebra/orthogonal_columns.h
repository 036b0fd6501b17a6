// Orthogonal bases of the columns of a tall matrix. They come from its Gram matrix, so nearly all
// work is in matrix products. The root of a team does the rest, so that all its ranks agree.
#pragma once

#include "algebra/column_block.h"
#include "machine/communicator.h"

namespace MicroMacro::internal {

/// Replaces the columns of @p block by an orthonormal basis of their span, without those that
/// depend on earlier ones up to rounding. Every rank of the @p team has the whole block.
void orthonormalize(ColumnBlock &block, const Communicator &team);

struct SingularDirections {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(squares, vectors);
  }

  /// The first @p count of the vectors, or all if there are fewer.
  ColumnBlock leading(std::size_t count) const;
  /// The number of singular values that are above rounding.
  std::size_t numerical_rank() const;

  /// The squares of the singular values, descending.
  std::vector<double> squares;
  /// The right singular vectors, as columns. The block times these has orthogonal columns.
  ColumnBlock vectors;
};

/// The singular directions of a @p block in the inner product with these @p weights. The ranks of
/// the @p team share the rows. The vectors are NaN if the block is not finite.
SingularDirections singular_directions(const ColumnBlock &block, const std::vector<double> &weights,
                                       const Communicator &team);

} // namespace MicroMacro::internal
