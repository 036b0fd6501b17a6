#include "ensemble/exact_moments.h"

#include "time/path.h"

#include <cmath>
#include <numeric>

namespace MicroMacro::internal {
namespace {

const Stepper<double> *last_stepper(const Job &job, const MomentProgress &progress)
{
  const std::size_t n_done = progress.records.size();
  if (progress.stages_into_interval > 0)
    return &job.timeline.at(n_done).stage(progress.stages_into_interval - 1).stepper;
  if (n_done == 0)
    return nullptr;
  const auto &interval = job.timeline.at(n_done - 1);
  return &interval.stage(interval.n_stages() - 1).stepper;
}

} // namespace

void run_exact_moments(const Job &job, MomentProgress &progress)
{
  const bool has_noise = !job.discretization.noise().is_zero();
  const std::string subject = name_of_mean(job.discretization.noise());
  if (progress.mean.empty())
    progress.mean = job.initial_state;
  if (progress.records.size() == job.timeline.size())
    return;
  if (progress.mean.size() != job.initial_state.size() ||
      progress.records.size() > job.timeline.size())
    throw InputError("--resume", "the checkpoint does not fit this problem");

  Path<double> path(job.discretization.layout(), progress.mean, subject);
  std::optional<CovarianceRecursion> covariance;
  if (job.method == Method::moments && has_noise)
    covariance.emplace(job, progress.covariance, last_stepper(job, progress));

  const auto all_stages = static_cast<double>(job.n_stages());
  std::uint64_t stages_before = 0;
  for (std::size_t output = 0; output < job.timeline.size(); ++output) {
    const auto &interval = job.timeline[output];
    std::uint64_t &k = progress.stages_into_interval;
    while (output == progress.records.size() && k < interval.n_stages()) {
      job.monitor.interrupt.poll();
      // The mean alone is so cheap that copying it out after every stage would show.
      for (int repeats = covariance || !job.discretization.takes_batches() ? 1 : 16;
           repeats > 0 && k < interval.n_stages(); --repeats) {
        const auto stage = interval.stage(k++);
        if (covariance)
          covariance->advance(stage, progress.mean);
        path.advance_mean(stage);
      }
      progress.mean = path.state.values();
      job.monitor.report(static_cast<double>(stages_before + k) / all_stages);
      job.monitor.at_safe_point();
    }
    stages_before += interval.n_stages();
    if (output < progress.records.size())
      continue;

    MomentRecord record{job.discretization.observed(progress.mean), 0, {}};
    record.energy = job.discretization.fields(interval.end(), record.mean).energy;
    if (covariance) {
      std::vector<double> variances;
      covariance->observe(record.density_covariance, variances);
      record.energy = std::inner_product(variances.begin(), variances.end(),
                                         job.energy_weights.begin(), record.energy);
    }
    if (!std::isfinite(record.energy))
      throw not_finite_error(covariance ? "the exact covariance" : subject, interval.end());
    progress.records.push_back(std::move(record));
    k = 0;
  }
  // A finished run needs only its records.
  progress.covariance = {};
  progress.mean.resize(job.discretization.observed_size());
}

} // namespace MicroMacro::internal
