#pragma once

#include "ensemble/moments/covariance.h"
#include "ensemble/path_progress.h"

namespace MicroMacro::internal {

/// How far the exact mean and covariance have come.
struct MomentProgress {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(mean, covariance);
  }

  PathProgress mean;
  HalfStepCovariance covariance;
};

/// Carries the mean, and for Method::moments the covariance, on to the last output time.
void run_exact_moments(const EnsembleJob &job, MomentProgress &progress);

} // namespace MicroMacro::internal
