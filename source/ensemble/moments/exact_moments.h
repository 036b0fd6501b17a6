#pragma once

#include "ensemble/low_rank/rank_control.h"
#include "ensemble/moments/full_covariance.h"

namespace MicroMacro::internal {

/// How far the exact mean and covariance have come.
struct MomentProgress {
  /// The first checkpoint format that has a covariance in low rank.
  static constexpr std::uint32_t format_with_low_rank = PathRecord::format_with_spread;

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(mean, covariance);
    if (archive.format >= format_with_low_rank)
      archive(factor, report);
  }

  PathProgress mean;
  /// A run has one of these two.
  HalfStepCovariance covariance;
  CovarianceFactor factor;
  RankReport report;
};

/// Settles whether a job of Method::moments has the full covariance or which rank it starts with,
/// unless its @p progress has begun. Returns the bytes of that on one rank, and throws an
/// InputError if they are not there besides the @p other_bytes. All ranks of the team call this.
double choose_covariance(const EnsembleJob &job, double other_bytes, MomentProgress &progress);

/// Carries the mean, and for Method::moments the covariance, on to the last output time.
void run_exact_moments(const EnsembleJob &job, MomentProgress &progress);

} // namespace MicroMacro::internal
