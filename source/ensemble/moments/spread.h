#pragma once

#include "algebra/column_block.h"
#include "problem/discretization.h"

namespace MicroMacro::internal {

/// What a covariance tells of one output time.
struct Spread {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(n_fields, fields, of_detectors);
  }

  static constexpr std::size_t n_modes = 16;

  /// 0 if no covariance is carried.
  std::uint64_t n_fields = 0;
  /// Fields of the nodes: the variance of ρ, and then its leading modes.
  std::vector<double> fields;
  /// The variance of each probe, and then of each integral.
  std::vector<double> of_detectors;
};

/// The Spread of a covariance of ρ that is F Fᵀ with this @p factor F, without the detectors. All
/// ranks of the team call this.
Spread spread_of_factor(const ColumnBlock &factor, const Space &space);

/// The same for a @p covariance of ρ that is given by rows.
Spread spread_of_matrix(const std::vector<double> &covariance, const Space &space);

} // namespace MicroMacro::internal
