#pragma once

#include "ensemble/monte_carlo.h"

namespace MicroMacro::internal {

/// What is observed of one realization at the output times.
using Trajectory = std::vector<std::vector<double>>;

/// Runs realizations from start to end, on one thread.
class Runner {
public:
  virtual ~Runner() = default;

  /// Adds the realizations [first, end) to @p sample, and to @p trajectories if the job has a path
  /// function.
  virtual void run(std::uint64_t first, std::uint64_t end, Sample &sample,
                   std::vector<Trajectory> &trajectories) = 0;
};

/// @p count_stages hears now and then of the stages that are done, in batches. A runner of single
/// paths keeps the next one of @p saved there, unless that is null.
std::unique_ptr<Runner> make_runner(const Job &job,
                                    const std::function<void(std::uint64_t)> &count_stages,
                                    SampleProgress *saved);

} // namespace MicroMacro::internal
