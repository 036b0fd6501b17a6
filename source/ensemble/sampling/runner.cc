#include "ensemble/sampling/runner.h"

#include "base/text.h"
#include "ensemble/sampling/batch_of_paths.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// Adds whole batches to a sample, where the observed values are the state itself. Realization r is
/// always in lane r mod 8, whatever is run beside it.
class BatchRunner : public Runner {
public:
  BatchRunner(const EnsembleJob &job, std::function<void(std::uint64_t)> count_stages)
      : job(job), batch(job, std::move(count_stages))
  {
  }

  void run(std::uint64_t first, std::uint64_t end, Sample &sample,
           std::vector<Trajectory> &trajectories) override
  {
    const std::size_t n_nodes = job.discretization.layout().n_nodes;
    for (std::uint64_t start = first - first % n_lanes; start < end; start += n_lanes) {
      const std::size_t first_lane = std::max(first, start) - start;
      const std::size_t end_lane = std::min<std::uint64_t>(end - start, n_lanes);
      std::vector<std::vector<double>> paths(n_lanes);
      std::vector<Trajectory> states(n_lanes);
      batch.run(start, first_lane, end_lane, [&](std::size_t output) {
        sample.add(job, output, batch.state.data(), first_lane, end_lane);
        for (std::size_t lane = first_lane; lane < end_lane; ++lane) {
          for (std::size_t i = 0; start + lane < job.n_paths && i < n_nodes; ++i)
            paths[lane].push_back(batch.state[i][lane]);
          if (job.path_function)
            states[lane].push_back(batch.state_in(lane));
        }
      });
      for (std::size_t lane = first_lane; lane < end_lane; ++lane) {
        ++sample.count;
        if (start + lane < job.n_paths)
          sample.paths.push_back(std::move(paths[lane]));
        if (job.path_function)
          trajectories.push_back(std::move(states[lane]));
      }
    }
  }

private:
  const EnsembleJob &job;
  BatchOfPaths batch;
};

/// Adds one realization after another to a sample, by its observed values. If the steps run in
/// lanes, it computes the next seven with each, and keeps their records until they are asked for.
class PathRunner : public Runner {
public:
  PathRunner(const EnsembleJob &job, std::function<void(std::uint64_t)> count_stages,
             SampleProgress *saved)
      : job(job), count_stages(std::move(count_stages)), saved(saved),
        noise(job.discretization.noise().make_buffers())
  {
    if (job.samples_in_lanes())
      batch.emplace(job, [this](std::uint64_t count) { this->count_stages(n_lanes * count); });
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
    if (!batch || (is_saved && saved->next.has_begun()))
      return follow_alone(realization, is_saved);
    if (realization - first_of_batch >= of_batch.size())
      run_batch(realization);
    return std::move(of_batch[realization - first_of_batch]);
  }

  void run_batch(std::uint64_t first)
  {
    const Observer &observer = job.discretization.observer();
    first_of_batch = first;
    of_batch.assign(std::min<std::uint64_t>(n_lanes, job.n_realizations - first), {});
    batch->run(first, 0, of_batch.size(), [&](std::size_t output) {
      const double time = job.timeline[output].end();
      for (std::size_t lane = 0; lane < of_batch.size(); ++lane) {
        PathRecord &record = of_batch[lane].emplace_back();
        record.observed = observer.observed_of(batch->state_in(lane));
        record.energy = observer.fields(time, record.observed).energy;
        if (!std::isfinite(record.energy))
          throw not_finite_error(concat("realization ", first + lane), time);
      }
    });
  }

  std::vector<PathRecord> follow_alone(std::uint64_t realization, bool is_saved)
  {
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
  std::optional<BatchOfPaths> batch;
  /// The records of each realization of the last batch.
  std::vector<std::vector<PathRecord>> of_batch;
  std::uint64_t first_of_batch = 0;
};

} // namespace

std::unique_ptr<Runner> make_runner(const EnsembleJob &job,
                                    const std::function<void(std::uint64_t)> &count_stages,
                                    SampleProgress *saved)
{
  if (job.discretization.space().observes_whole_state())
    return std::make_unique<BatchRunner>(job, count_stages);
  return std::make_unique<PathRunner>(job, count_stages, saved);
}

} // namespace MicroMacro::internal
