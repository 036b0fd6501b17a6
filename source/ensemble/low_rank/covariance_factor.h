#pragma once

#include "ensemble/moments/column_view.h"

namespace MicroMacro::internal {

/// A covariance in low rank: V = U Uᵀ + L, where L is what the cuts have lost. L is known only by
/// samples: random states whose covariance it is.
struct CovarianceFactor {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(rank, contrast, n_columns, most_columns, columns, lost);
  }

  /// With 32 samples, a lost variance is estimated to 25 %, and hardly ever below 40 % of itself.
  static constexpr std::size_t n_lost = 32;

  /// The most columns that U may have. It is 0 if the run has no covariance in low rank.
  std::uint64_t rank = 0;
  /// The cuts weigh the sites alike whose second moment is at least this share of the largest. With
  /// 1, they keep most of the energy.
  double contrast = 1;
  std::uint64_t n_columns = 0;
  /// The most columns that U has had so far.
  std::uint64_t most_columns = 0;
  /// The columns of U, and the samples of L.
  std::vector<Panel> columns = {};
  std::vector<Panel> lost = {};
};

} // namespace MicroMacro::internal
