#pragma once

#include "ensemble/job.h"

namespace MicroMacro::internal {

/// Runs one realization in each lane from start to end, in the arrays of one thread.
class BatchOfPaths {
public:
  /// @p count_stages is called now and then with the number of stages done since its last call.
  BatchOfPaths(const EnsembleJob &job, std::function<void(std::uint64_t)> count_stages);

  /// Runs the realizations @p start + lane for the lanes [first, end), and calls @p at_output with
  /// the index of each output time. Throws a RunError if one of them overflows.
  void run(std::uint64_t start, std::size_t first, std::size_t end,
           const std::function<void(std::size_t)> &at_output);

  /// The unknowns of one @p lane.
  std::vector<double> state_in(std::size_t lane) const;

  /// The unknowns, followed by the energy if the job has its weights.
  std::vector<Lanes> state;

private:
  /// Runs the batch to its end. Every @p stride stages it checks that ρ is finite, and returns
  /// false if not.
  bool integrate(std::uint64_t stride, const std::function<void(std::size_t)> &at_output);
  void advance(const SplittingStage<double> &stage);
  void store_energy();
  bool is_finite(std::size_t first_entry, std::size_t end_entry, double time);

  const EnsembleJob &job;
  std::function<void(std::uint64_t)> count_stages;
  std::vector<Lanes> work;
  NoiseBuffers noise;
  /// The state after the first stage, if that has no noise and a batch has taken it.
  std::vector<double> common_start;

  std::uint64_t batch_start = 0;
  std::size_t first_lane = 0;
  std::size_t end_lane = 0;
  std::uint64_t failed_realization = 0;
  double failure_time = 0;
};

} // namespace MicroMacro::internal
