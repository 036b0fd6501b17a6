#pragma once

#include "ensemble/low_rank/covariance_factor.h"
#include "ensemble/low_rank/nystrom.h"
#include "ensemble/moments/covariance.h"

namespace MicroMacro::internal {

/// The variance that the cuts have lost at one output time, and the variance that it is part of.
struct LostVariance {
  /// Each list has the nodes and then the detectors. The loss is estimated twice, from the two
  /// halves of its samples.
  std::array<std::vector<double>, 2> lost;
  std::vector<double> whole;
};

/// A Covariance that keeps a few columns. Across the noise, it applies V⁺ to trial states, forms
/// Nyström's approximation from the result, and cuts that back to its rank. Both steps only remove
/// variance, and what they remove joins the samples of the loss. All ranks of the team make each
/// call.
class LowRankCovariance final : public Covariance {
public:
  /// Both arguments must outlive this object.
  LowRankCovariance(const EnsembleJob &job, CovarianceFactor &factor);

  /// The bytes that one rank of the team needs for a factor of this @p rank.
  static double bytes_for(const Discretization &discretization, std::size_t rank);

  void advance(const SplittingStage<double> &stage, const std::vector<double> &mean) override;
  void observe(const std::vector<double> &mean, double time, PathRecord &record) override;

  /// The loss at the last time that was observed.
  LostVariance loss;

private:
  void apply_step(const SplittingStage<double> &stage, const std::vector<double> &noise_factor,
                  const std::vector<std::vector<Panel> *> &lists);
  ColumnBlock through_noise_map(const SplittingStage<double> &stage, ColumnBlock block);
  Approximation across_noise(const FactorLaw &law, const std::vector<double> &mean,
                             RandomColumns &random);
  void cut(Approximation approximation, RandomColumns &random);

  const EnsembleJob &job;
  const Communicator &team;
  CovarianceFactor &factor;
  const bool noise_comes_first;
  const std::vector<UnknownRole> roles;
  const SiteRows rows;
  /// The inner product of the present stage.
  std::optional<CutWeights> weights;
  std::optional<FactorModes> noise;
  /// A work array of the step for each thread.
  std::vector<Panel> work;
};

} // namespace MicroMacro::internal
