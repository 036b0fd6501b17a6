#pragma once

#include "ensemble/sampling/monte_carlo.h"

namespace MicroMacro::internal {

/// The observed values of one realization, at each output time.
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

/// @p count_stages is called now and then with the number of stages done since its last call. A
/// runner of single paths keeps the path that is under way in @p saved, unless that is null.
std::unique_ptr<Runner> make_runner(const EnsembleJob &job,
                                    const std::function<void(std::uint64_t)> &count_stages,
                                    SampleProgress *saved);

} // namespace MicroMacro::internal
