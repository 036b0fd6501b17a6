#pragma once

#include "ensemble/job.h"

namespace MicroMacro::internal {

/// One path at one output time.
struct PathRecord {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(observed, energy, density_covariance);
  }

  std::vector<double> observed;
  /// Where the covariance is carried, the mean energy.
  double energy = 0;
  std::vector<double> density_covariance;
};

/// How far one path, or the mean, has come.
struct PathProgress {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(records, stages_into_interval, stored_state);
  }

  bool has_begun() const { return !records.empty() || stages_into_interval > 0; }

  /// 0 unless it is under way.
  std::uint64_t stages_done(const Timeline &timeline) const;

  std::vector<PathRecord> records;
  std::uint64_t stages_into_interval = 0;
  /// A slab's state on its way to or from a checkpoint.
  std::vector<double> stored_state;
  /// Null before the first stage and after the last.
  std::shared_ptr<Path<double>> path;
};

/// What tells one path from another.
struct Course {
  /// What errors call it.
  std::string subject;
  std::function<void(Path<double> &, const Stage<double> &)> advance;
  /// After each stage, with the number of those that are done. The progress is then fit to be
  /// saved.
  std::function<void(std::uint64_t)> after_stage;
  /// Adds to a record, or throws if it is of no use.
  std::function<void(PathRecord &, double time)> complete = [](PathRecord &, double) {};
};

/// Goes on to the last output time. All ranks of a team stop after the same stage.
void follow_path(const Job &job, const Course &course, PathProgress &progress);

[[noreturn]] void refuse_unfit_checkpoint();

} // namespace MicroMacro::internal
