#include "ensemble/path_progress.h"

#include <cmath>
#include <utility>

namespace MicroMacro::internal {

void refuse_unfit_checkpoint()
{
  throw InputError("--resume", "the checkpoint does not fit this problem");
}

void follow_path(const Job &job, const Course &course, PathProgress &progress)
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

  std::uint64_t stages_before = 0;
  for (std::size_t output = 0; output < job.timeline.size();
       stages_before += job.timeline[output++].n_stages()) {
    if (output < progress.records.size())
      continue;
    const auto &interval = job.timeline[output];
    for (std::uint64_t &k = progress.stages_into_interval; k < interval.n_stages();) {
      discretization.team().together([&] { job.monitor.interrupt.poll(); });
      course.advance(path, interval.stage(k));
      course.after_stage(stages_before + ++k);
    }
    PathRecord record{discretization.observed(path.state), 0, {}};
    record.energy = discretization.fields(interval.end(), record.observed).energy;
    course.complete(record, interval.end());
    if (!std::isfinite(record.energy))
      throw not_finite_error(course.subject, interval.end());
    progress.records.push_back(std::move(record));
    progress.stages_into_interval = 0;
  }
  progress.path.reset();
}

} // namespace MicroMacro::internal
