#include "ensemble/path_progress.h"

#include <cmath>
#include <utility>

namespace MicroMacro::internal {

void refuse_unfit_checkpoint()
{
  throw InputError("--resume", "the checkpoint does not fit this problem");
}

std::uint64_t PathProgress::stages_done(const Timeline &timeline) const
{
  std::uint64_t count = stages_into_interval;
  for (std::size_t k = 0; k < records.size() && records.size() < timeline.size(); ++k)
    count += timeline[k].n_stages();
  return count;
}

void follow_path(const EnsembleJob &job, const PathCallbacks &course, PathProgress &progress)
{
  const Discretization &discretization = job.discretization;
  const auto stored = std::exchange(progress.stored_state, {});
  if (progress.records.size() == job.timeline.size())
    return;
  if (progress.records.size() > job.timeline.size() ||
      (progress.has_begun() && !progress.path && stored.size() != discretization.layout().size()))
    refuse_unfit_checkpoint();
  if (!progress.path)
    progress.path = progress.has_begun()
                        ? std::make_shared<Path<double>>(discretization.layout(), stored, "")
                        : job.start_path("");
  Path<double> &path = *progress.path;
  path.subject = course.subject;

  std::uint64_t done = progress.stages_done(job.timeline);
  while (progress.records.size() < job.timeline.size()) {
    const auto &interval = job.timeline[progress.records.size()];
    for (std::uint64_t &k = progress.stages_into_interval; k < interval.n_stages();) {
      discretization.team().together([&] { job.monitor.interrupt.poll(); });
      course.advance(path, interval.stage(k));
      ++k;
      course.after_stage(++done);
    }
    PathRecord record{discretization.observer().observed(path.state), 0, {}};
    record.energy = discretization.observer().fields(interval.end(), record.observed).energy;
    course.complete(record, interval.end());
    if (!std::isfinite(record.energy))
      throw not_finite_error(course.subject, interval.end());
    progress.records.push_back(std::move(record));
    progress.stages_into_interval = 0;
  }
  if (job.keeps_last_path)
    progress.last_path = progress.path;
  progress.path.reset();
}

} // namespace MicroMacro::internal
