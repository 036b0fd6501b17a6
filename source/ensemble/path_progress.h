#pragma once

#include "ensemble/job.h"
#include "ensemble/moments/spread.h"

namespace MicroMacro::internal {

/// What is kept of one path at one output time.
struct PathRecord {
  static constexpr std::uint32_t format_with_spread = 6;

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(observed, energy, density_covariance);
    if (archive.format >= format_with_spread)
      archive(spread);
  }

  std::vector<double> observed;
  /// The energy. If the covariance is carried, this is the mean energy of all paths.
  double energy = 0;
  /// Only the full covariance of a slab keeps this.
  std::vector<double> density_covariance = {};
  Spread spread = {};
};

/// How far one path, or the mean, has come.
struct PathProgress {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(records, stages_into_interval, stored_state);
  }

  bool has_begun() const { return !records.empty() || stages_into_interval > 0; }

  /// The number of stages that are done, or 0 unless the path is under way.
  std::uint64_t stages_done(const Timeline &timeline) const;

  std::vector<PathRecord> records;
  std::uint64_t stages_into_interval = 0;
  /// A slab's state on its way to or from a checkpoint.
  std::vector<double> stored_state;
  /// The path itself. Null before the first stage and after the last.
  std::shared_ptr<Path<double>> path;
  /// The finished path, if the job keeps it. No checkpoint has it.
  std::shared_ptr<Path<double>> last_path;
};

/// The parts of follow_path() that differ between a realization and the exact mean.
struct PathCallbacks {
  /// The name of the path in error messages.
  std::string subject;
  std::function<void(Path<double> &, const SplittingStage<double> &)> advance;
  /// Is called after each stage, with the number of stages that are done. The progress can be saved
  /// at that moment.
  std::function<void(std::uint64_t)> after_stage;
  /// Is called at each output time. It may add to the record, or throw if that is not usable.
  std::function<void(PathRecord &, double time)> complete = [](PathRecord &, double) {};
};

/// Takes a path from its @p progress to the last output time. If it is interrupted, all ranks of
/// the team stop after the same stage.
void follow_path(const EnsembleJob &job, const PathCallbacks &course, PathProgress &progress);

[[noreturn]] void refuse_unfit_checkpoint();

} // namespace MicroMacro::internal
