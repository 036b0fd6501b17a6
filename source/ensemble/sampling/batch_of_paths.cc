#include "ensemble/sampling/batch_of_paths.h"

#include "base/text.h"
#include "time/path.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

BatchOfPaths::BatchOfPaths(const EnsembleJob &job, std::function<void(std::uint64_t)> count_stages)
    : state(job.discretization.layout().size() + 1), job(job),
      count_stages(std::move(count_stages)),
      work(job.timeline.empty() ? 0 : job.timeline.front().work_size()),
      noise(job.discretization.noise().make_buffers())
{
}

void BatchOfPaths::run(std::uint64_t start, std::size_t first, std::size_t end,
                       const std::function<void(std::size_t)> &at_output)
{
  constexpr std::size_t steps_between_overflow_checks = 32;
  batch_start = start;
  first_lane = first;
  end_lane = end;
  if (integrate(steps_between_overflow_checks, at_output))
    return;
  // The batch is run again with a check after every step, to find the exact time of the overflow.
  integrate(1, [](std::size_t) {});
  throw not_finite_error(concat("realization ", failed_realization), failure_time);
}

bool BatchOfPaths::integrate(std::uint64_t stride,
                             const std::function<void(std::size_t)> &at_output)
{
  const StateLayout &layout = job.discretization.layout();
  const bool skips_first_stage = !common_start.empty();
  for (std::size_t k = 0; k < layout.size(); ++k)
    std::fill_n(state[k].values, n_lanes,
                (skips_first_stage ? common_start : job.initial_state)[k]);
  for (std::size_t output = 0; output < job.timeline.size(); ++output) {
    const auto &interval = job.timeline[output];
    for (std::uint64_t k = 0; k < interval.n_stages(); ++k) {
      job.monitor.interrupt.poll();
      const auto stage = interval.stage(k);
      const bool is_first = output == 0 && k == 0;
      if (!is_first || !skips_first_stage)
        advance(stage);
      if (is_first && !skips_first_stage && !stage.noise_step)
        common_start = state_in(0);
      if ((k + 1) % stride != 0)
        continue;
      count_stages(stride);
      if (!is_finite(0, layout.n_nodes, stage.end))
        return false;
    }
    count_stages(interval.n_stages() % stride);
    store_energy();
    if (!is_finite(layout.size(), layout.size() + 1, interval.end()))
      return false;
    at_output(output);
  }
  return true;
}

void BatchOfPaths::advance(const SplittingStage<double> &stage)
{
  if (stage.noise_step) {
    job.brownian_paths.draw(batch_start, *stage.noise_step, noise);
    job.discretization.noise().make_factor(stage.law, noise);
  } else {
    for (std::size_t site = 0; site < noise.factor.size(); ++site)
      std::fill_n(noise.factor[site].values, n_lanes, stage.stepper.mean_factor[site]);
  }
  stage.stepper.advance_batch({state.data(), noise.factor.data(), work.data(), end_lane},
                              stage.start);
}

void BatchOfPaths::store_energy()
{
  const auto &weights = job.energy_weights;
  Lanes energy{};
  for (std::size_t k = 0; k < weights.size(); ++k)
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      energy[lane] += weights[k] * state[k][lane] * state[k][lane];
  state.back() = energy;
}

bool BatchOfPaths::is_finite(std::size_t first_entry, std::size_t end_entry, double time)
{
  // Zero times a value is NaN unless the value is finite.
  Lanes sum{};
  for (std::size_t k = first_entry; k < end_entry; ++k)
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      sum[lane] += 0 * state[k][lane];
  for (std::size_t lane = first_lane; lane < end_lane; ++lane)
    if (std::isnan(sum[lane])) {
      failed_realization = batch_start + lane;
      failure_time = time;
      return false;
    }
  return true;
}

std::vector<double> BatchOfPaths::state_in(std::size_t lane) const
{
  const std::size_t count = state.size() - 1;
  std::vector<double> values(count);
  for (std::size_t k = 0; k < count; ++k)
    values[k] = state[k][lane];
  return values;
}

} // namespace MicroMacro::internal
