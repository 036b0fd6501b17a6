#pragma once

#include "ensemble/covariance.h"

namespace MicroMacro::internal {

/// The moments at one output time.
struct MomentRecord {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(mean, energy, density_covariance);
  }

  /// As it is observed.
  std::vector<double> mean;
  /// The mean energy, or that of the mean where the covariance is not carried.
  double energy = 0;
  std::vector<double> density_covariance;
};

/// How far the recursion has come.
struct MomentProgress {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(records, stages_into_interval, mean, covariance);
  }

  std::vector<MomentRecord> records;
  std::uint64_t stages_into_interval = 0;
  /// Empty before the first stage.
  std::vector<double> mean;
  HalfStepCovariance covariance;
};

/// Carries the mean, and for Method::moments the covariance, on to the last output time.
void run_exact_moments(const Job &job, MomentProgress &progress);

} // namespace MicroMacro::internal
