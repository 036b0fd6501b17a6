#pragma once

#include "ensemble/low_rank/site_rows.h"

namespace MicroMacro::internal {

/// The inner product in which a cut keeps the most.
///
/// It is that of the energy, scaled so that all energy groups count alike, however small their
/// fluxes are. With a contrast below 1, sites count alike too, down to that share of the largest
/// second moment.
struct CutWeights {
  /// @p z has the columns of the covariance's factor and the mean. All ranks of the team call this.
  CutWeights(const Space &space, const std::vector<UnknownRole> &roles, const SiteRows &rows,
             const ColumnBlock &z, double contrast);

  std::vector<double> of_rows;
  /// The squared norm of each column of Z.
  std::vector<double> squares;
};

} // namespace MicroMacro::internal
