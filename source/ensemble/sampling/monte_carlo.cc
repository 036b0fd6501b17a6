#include "ensemble/sampling/monte_carlo.h"

#include "base/text.h"
#include "ensemble/sampling/runner.h"
#include "machine/archive.h"
#include "machine/parallel_for.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <utility>

namespace MicroMacro::internal {
namespace {

/// The target length of a round. Ranks meet after each: rarely enough to cost little, and soon
/// enough to notice errors.
constexpr double seconds_per_round = 0.4;

/// The most memory that a thread's results may take until the end of a round.
constexpr double bytes_per_round = 8e6;

/// Works through an ensemble in rounds. In each, every rank runs a range of blocks on its threads,
/// and the root merges them in order.
class MonteCarlo {
public:
  MonteCarlo(const EnsembleJob &job, const Communicator &communicator, SampleProgress &progress)
      : job(job), communicator(communicator), progress(progress),
        per_block(realizations_per_block(job.discretization)),
        threads_of_rank(communicator.gather_everywhere(job.n_threads)), runners(job.n_threads)
  {
    communicator.together([&] { empty = Sample(job); });
  }

  Sample run()
  {
    communicator.on_root([&] { prepare_progress(); });
    n_done =
        static_cast<std::uint64_t>(communicator.maximum(static_cast<double>(progress.count())));
    std::uint64_t blocks_per_thread = blocks_at_once;
    while (n_done < job.n_realizations) {
      const auto start = std::chrono::steady_clock::now();
      run_round(blocks_per_thread);
      const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
      blocks_per_thread = next_round_size(blocks_per_thread, seconds.count());
    }

    Sample sample;
    communicator.on_root([&] {
      sample = progress.whole_blocks;
      sample.merge(progress.open_block);
    });
    communicator.share(sample);
    return sample;
  }

private:
  void prepare_progress()
  {
    if (progress.count() == 0)
      progress.whole_blocks = progress.open_block = empty;
    if (!progress.whole_blocks.has_shape_of(empty) || !progress.open_block.has_shape_of(empty))
      refuse_unfit_checkpoint();
    if (progress.count() > job.n_realizations)
      throw InputError("Ensemble/Realizations",
                       concat("the checkpoint already holds ", progress.count(),
                              " realizations, more than ", job.n_realizations));
  }

  std::uint64_t next_round_size(std::uint64_t blocks_per_thread, double seconds) const
  {
    const StateLayout &layout = job.discretization.layout();
    const std::size_t states = job.path_function ? per_block + 1 : 1;
    const auto block_bytes = static_cast<double>(
        256 + 8 * job.timeline.size() *
                  (states * job.discretization.observer().observed_size() +
                   (job.quantile_levels.empty() ? 3 : 3 + 2 * per_block) * layout.n_nodes));
    const double by_time =
        static_cast<double>(blocks_per_thread) * std::min(8., seconds_per_round / seconds);
    const double size = std::max(1., std::min(by_time, bytes_per_round / block_bytes));
    return blocks_at_once *
           std::max<std::uint64_t>(1, static_cast<std::uint64_t>(communicator.minimum(size)) /
                                          blocks_at_once);
  }

  void run_round(std::uint64_t blocks_per_thread)
  {
    const std::uint64_t all_threads =
        std::accumulate(threads_of_rank.begin(), threads_of_rank.end(), std::uint64_t{0});
    const std::uint64_t first_block = n_done / per_block;
    const std::uint64_t n_blocks = std::min(blocks_per_thread * all_threads,
                                            (job.n_realizations - 1) / per_block + 1 - first_block);
    // Rounding up gives the root the first block, whose start it may hold.
    const auto first_block_of = [&](unsigned rank) {
      const std::uint64_t threads_before = std::accumulate(
          threads_of_rank.begin(), threads_of_rank.begin() + rank, std::uint64_t{0});
      return first_block + (n_blocks * threads_before + all_threads - 1) / all_threads;
    };
    round_end = std::min((first_block + n_blocks) * per_block, job.n_realizations);

    std::vector<Sample> blocks;
    communicator.together([&] {
      blocks =
          run_blocks(first_block_of(communicator.rank()), first_block_of(communicator.rank() + 1));
    });
    communicator.on_root([&] { merge(blocks); });
    communicator.collect([&] { return to_bytes(blocks); },
                         [&](std::string_view bytes) {
                           from_bytes(bytes, blocks);
                           merge(blocks);
                         });
    n_done = round_end;
    communicator.on_root(job.monitor.at_safe_point);
  }

  std::vector<Sample> run_blocks(std::uint64_t first_block, std::uint64_t end_block)
  {
    std::vector<Sample> blocks(end_block - first_block);
    std::vector<std::vector<Trajectory>> trajectories(blocks.size());
    stages_done = 0;
    stages_to_do = static_cast<double>(blocks.size() * (per_block > 1 ? per_block / n_lanes : 1)) *
                   static_cast<double>(job.n_stages());
    parallel_for(blocks.size(), job.n_threads, [&](std::size_t k, unsigned thread) {
      const std::uint64_t start = (first_block + k) * per_block;
      blocks[k] = start < n_done ? progress.open_block : empty;
      runner_of(thread).run(std::max(start, n_done),
                            std::min(start + per_block, job.n_realizations), blocks[k],
                            trajectories[k]);
    });
    for (std::size_t k = 0; k < blocks.size(); ++k)
      for (const auto &trajectory : trajectories[k])
        evaluate_path_function(trajectory, blocks[k]);
    return blocks;
  }

  /// The runner of a thread. Each thread makes its own, so that its memory lies near its core.
  Runner &runner_of(unsigned thread)
  {
    const auto count_stages = [this, thread](std::uint64_t n_stages) {
      const double part = std::min(1., static_cast<double>(stages_done += n_stages) / stages_to_do);
      if (thread == 0)
        job.monitor.report(
            (static_cast<double>(n_done) + part * static_cast<double>(round_end - n_done)) /
            static_cast<double>(job.n_realizations));
    };
    if (!runners[thread])
      runners[thread] =
          make_runner(job, count_stages, communicator.is_root() ? &progress : nullptr);
    return *runners[thread];
  }

  void evaluate_path_function(const Trajectory &trajectory, Sample &block) const
  {
    std::vector<Fields> path = {job.discretization.observer().fields(0, job.initial_observed)};
    for (std::size_t k = 0; k < trajectory.size(); ++k)
      path.push_back(job.discretization.observer().fields(job.timeline[k].end(), trajectory[k]));
    const Lanes value{{job.path_function(path)}};
    block.path_function.add(&value, 0, 1);
  }

  void merge(const std::vector<Sample> &blocks)
  {
    progress.next = {};
    for (const auto &block : blocks) {
      if (block.count < per_block) {
        progress.open_block = block;
        continue;
      }
      progress.whole_blocks.merge(block);
      if (progress.open_block.count > 0)
        progress.open_block = empty;
    }
  }

  const EnsembleJob &job;
  const Communicator &communicator;
  SampleProgress &progress;
  const std::uint64_t per_block;
  /// The number of blocks that one batch makes.
  const std::uint64_t blocks_at_once = per_block == 1 && job.samples_in_lanes() ? n_lanes : 1;
  Sample empty;
  const std::vector<unsigned> threads_of_rank;
  std::vector<std::unique_ptr<Runner>> runners;
  std::uint64_t n_done = 0;
  std::uint64_t round_end = 0;
  std::atomic<std::uint64_t> stages_done = 0;
  double stages_to_do = 1;
};

} // namespace

Sample run_monte_carlo(const EnsembleJob &job, const Communicator &communicator,
                       SampleProgress &progress)
{
  return MonteCarlo(job, communicator, progress).run();
}

} // namespace MicroMacro::internal
