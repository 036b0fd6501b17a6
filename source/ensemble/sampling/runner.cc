#include "ensemble/sampling/runner.h"

#include "base/text.h"
#include "ensemble/sampling/batch_runner.h"
#include "time/path.h"

#include <utility>

namespace MicroMacro::internal {

namespace {

/// Runs one realization after another, where the lanes hold directions.
class PathRunner : public Runner {
public:
  PathRunner(const EnsembleJob &job, std::function<void(std::uint64_t)> count_stages,
             SampleProgress *saved)
      : job(job), count_stages(std::move(count_stages)), saved(saved),
        noise(job.discretization.noise().make_buffers())
  {
  }

  void run(std::uint64_t first, std::uint64_t end, Sample &sample,
           std::vector<Trajectory> &trajectories) override
  {
    for (std::uint64_t realization = first; realization < end; ++realization) {
      Trajectory trajectory;
      std::vector<double> densities;
      for (PathRecord &record : records_of(realization)) {
        auto &observed = record.observed;
        densities.insert(densities.end(), observed.data(),
                         observed.data() + job.discretization.layout().n_nodes);
        trajectory.push_back(job.path_function ? observed : std::vector<double>());
        observed.push_back(record.energy);
        sample.add(job, trajectory.size() - 1, in_all_lanes(observed).data(), 0, 1);
      }
      ++sample.count;
      if (realization < job.n_paths)
        sample.paths.push_back(std::move(densities));
      if (job.path_function)
        trajectories.push_back(std::move(trajectory));
    }
  }

private:
  std::vector<PathRecord> records_of(std::uint64_t realization)
  {
    const bool is_saved = saved != nullptr && realization == saved->count();
    const auto advance = [&](Path<double> &path, const SplittingStage<double> &stage) {
      path.advance(stage, factor_of_path(job.discretization.noise(), job.brownian_paths,
                                         realization, stage, noise)
                              .data());
    };
    std::uint64_t counted = 0;
    const auto after_stage = [&](std::uint64_t done) {
      count_stages(done - std::exchange(counted, done));
      if (is_saved)
        job.monitor.at_safe_point();
    };
    PathProgress unsaved;
    PathProgress &progress = is_saved ? saved->next : unsaved;
    follow_path(job, {concat("realization ", realization), advance, after_stage}, progress);
    return progress.records;
  }

  const EnsembleJob &job;
  std::function<void(std::uint64_t)> count_stages;
  SampleProgress *saved;
  NoiseBuffers noise;
};

} // namespace

std::unique_ptr<Runner> make_runner(const EnsembleJob &job,
                                    const std::function<void(std::uint64_t)> &count_stages,
                                    SampleProgress *saved)
{
  if (job.discretization.space().takes_batches())
    return std::make_unique<BatchRunner>(job, count_stages);
  return std::make_unique<PathRunner>(job, count_stages, saved);
}

} // namespace MicroMacro::internal
