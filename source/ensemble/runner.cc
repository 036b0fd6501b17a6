#include "ensemble/runner.h"

#include "base/text.h"
#include "ensemble/batch_runner.h"
#include "time/path.h"

namespace MicroMacro::internal {

namespace {

/// One realization after another.
class PathRunner : public Runner {
public:
  PathRunner(const Job &job, std::function<void(std::uint64_t)> count_stages)
      : job(job), count_stages(std::move(count_stages)),
        noise(job.discretization.noise().make_buffers())
  {
  }

  void run(std::uint64_t first, std::uint64_t end, Sample &sample,
           std::vector<Trajectory> &trajectories) override
  {
    const Discretization &discretization = job.discretization;
    for (std::uint64_t realization = first; realization < end; ++realization) {
      Path<double> path(discretization.layout(), job.initial_state,
                        concat("realization ", realization));
      Trajectory trajectory;
      std::vector<double> densities;
      for (const auto &interval : job.timeline) {
        advance(path, realization, interval);
        auto observed = trajectory.emplace_back(discretization.observed(path.state.values()));
        densities.insert(densities.end(), observed.data(),
                         observed.data() + discretization.layout().n_nodes);
        observed.push_back(discretization.fields(interval.end(), observed).energy);
        if (!std::isfinite(observed.back()))
          throw not_finite_error(concat("realization ", realization), interval.end());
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
  void advance(Path<double> &path, std::uint64_t realization, const Interval<double> &interval)
  {
    for (std::uint64_t k = 0; k < interval.n_stages(); ++k) {
      job.monitor.interrupt.poll();
      const auto stage = interval.stage(k);
      path.advance(stage, factor_of_path(job.discretization.noise(), job.brownian_paths,
                                         realization, stage, noise)
                              .data());
      if (++n_stages % n_lanes == 0)
        count_stages(1);
    }
  }

  const Job &job;
  std::function<void(std::uint64_t)> count_stages;
  NoiseBuffers noise;
  std::uint64_t n_stages = 0;
};

} // namespace

std::unique_ptr<Runner> make_runner(const Job &job,
                                    const std::function<void(std::uint64_t)> &count_stages)
{
  if (job.discretization.takes_batches())
    return std::make_unique<BatchRunner>(job, count_stages);
  return std::make_unique<PathRunner>(job, count_stages);
}

} // namespace MicroMacro::internal
