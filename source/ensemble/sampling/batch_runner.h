#pragma once

#include "ensemble/sampling/runner.h"

namespace MicroMacro::internal {

/// Runs batches of realizations from start to end, in the arrays of one thread.
class BatchRunner : public Runner {
public:
  /// @p count_stages is called now and then with the number of stages done since its last call.
  BatchRunner(const EnsembleJob &job, std::function<void(std::uint64_t)> count_stages);

  /// Realization r is always in lane r mod 8, whatever is run beside it.
  void run(std::uint64_t first, std::uint64_t end, Sample &sample,
           std::vector<Trajectory> &trajectories) override;

private:
  /// Runs the batch to its end. Every @p stride stages it checks that ρ is finite, and returns
  /// false if not.
  bool integrate(std::uint64_t stride, const std::function<void(std::size_t)> &at_output);
  void advance(const SplittingStage<double> &stage);
  void store_energy();
  bool is_finite(std::size_t first_entry, std::size_t end_entry, double time);
  std::vector<double> lane_values(std::size_t lane, std::size_t count) const;

  const EnsembleJob &job;
  std::function<void(std::uint64_t)> count_stages;
  /// The unknowns, followed by the energy.
  std::vector<Lanes> state;
  std::vector<Lanes> work;
  NoiseBuffers noise;

  std::uint64_t batch_start = 0;
  std::size_t first_lane = 0;
  std::size_t end_lane = 0;
  std::uint64_t failed_realization = 0;
  double failure_time = 0;
};

} // namespace MicroMacro::internal
