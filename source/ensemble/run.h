#pragma once

#include "ensemble/moments/exact_moments.h"
#include "ensemble/sampling/monte_carlo.h"

namespace MicroMacro::internal {

/// The progress of a run, which a checkpoint saves. Only that of the root is kept up to date.
struct Progress {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(sample, moments);
  }

  bool has_begun() const { return sample.count() > 0 || moments.mean.has_begun(); }

  SampleProgress sample;
  MomentProgress moments;
};

struct EnsembleOutcome {
  EnsembleResult result;
  /// The mean without sampling, at t = 0 and at each output time.
  std::vector<Fields> exact;
  /// For each realization that is kept whole, ρ at the nodes at t = 0 and each output time.
  std::vector<std::vector<double>> paths;
  /// The quantiles, by (time, level). Each list has those of the nodes, followed by those of the
  /// detectors.
  std::vector<std::vector<std::vector<double>>> quantiles;
};

/// Runs the exact mean to its end, and returns it at t = 0 and at each output time.
std::vector<Fields> exact_means(const EnsembleJob &job, MomentProgress &progress);

/// Runs a job from its @p progress to the end. All ranks call it, and all get the outcome or the
/// error. A job that samples needs the root's @p exact means.
EnsembleOutcome run_job(const EnsembleJob &job, const Communicator &communicator,
                        Progress &progress, std::vector<Fields> exact);

} // namespace MicroMacro::internal
