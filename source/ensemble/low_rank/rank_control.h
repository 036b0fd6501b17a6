#pragma once

#include "ensemble/low_rank/low_rank_covariance.h"

namespace MicroMacro::internal {

/// What a run in low rank tells of its cuts.
struct RankReport {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(rank, error, warning);
  }

  /// 0 for the full covariance.
  std::uint64_t rank = 0;
  /// The largest relative error of a variance so far.
  double error = 0;
  std::string warning;
};

/// Judges the loss of a covariance in low rank at each output time, and chooses a better cut if
/// the rank is automatic. All ranks of the team make each call.
class RankControl {
public:
  static constexpr std::uint64_t first_automatic_rank = 32;

  /// All arguments must outlive this object.
  RankControl(const EnsembleJob &job, const CovarianceFactor &factor, RankReport &report)
      : job(job), factor(factor), report(report)
  {
  }

  /// Returns the factor with which the run must start again, if this one has lost too much.
  std::optional<CovarianceFactor> judge(const LostVariance &loss, double time);

private:
  struct Shortfall {
    double error = 0;
    std::string subject = "the density";
    /// Its variance over the one that it would have where the variance of ρ is largest.
    double brightness = 1;
  };

  /// The worst of the density and the detectors that can be resolved, and the worst of the others.
  std::pair<Shortfall, Shortfall> shortfalls(const LostVariance &loss) const;
  std::string obstacle_to_growth() const;

  const EnsembleJob &job;
  const CovarianceFactor &factor;
  RankReport &report;
};

} // namespace MicroMacro::internal
