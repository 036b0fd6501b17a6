#include "ensemble/moments/exact_moments.h"

#include "time/path.h"

#include <cmath>
#include <numeric>

namespace MicroMacro::internal {
namespace {

const Stepper<double> *last_stepper(const EnsembleJob &job, const PathProgress &progress)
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

void run_exact_moments(const EnsembleJob &job, MomentProgress &progress)
{
  const NoiseField &noise = job.discretization.noise();
  std::optional<CovarianceRecursion> covariance;
  if (job.method == Method::moments && !noise.is_zero() &&
      progress.mean.records.size() < job.timeline.size())
    covariance.emplace(job, progress.covariance, last_stepper(job, progress.mean));

  const auto advance = [&](Path<double> &path, const SplittingStage<double> &stage) {
    if (covariance)
      covariance->advance(stage, path.state.values());
    path.advance_mean(stage);
  };
  const auto after_stage = [&,
                            all_stages = static_cast<double>(job.n_stages())](std::uint64_t done) {
    // A slab's mean is so cheap that it is saved only every 16 stages, and not at all before an
    // ensemble.
    if (job.discretization.space().observes_whole_state() && !covariance &&
        (job.samples() || done % 16 != 0))
      return;
    if (!job.samples())
      job.monitor.report(static_cast<double>(done) / all_stages);
    job.monitor.at_safe_point();
  };
  const auto add_covariance = [&](PathRecord &record, double time) {
    if (!covariance)
      return;
    std::vector<double> variances;
    covariance->observe(record.density_covariance, variances);
    record.energy = std::inner_product(variances.begin(), variances.end(),
                                       job.energy_weights.begin(), record.energy);
    if (!std::isfinite(record.energy))
      throw not_finite_error("the exact covariance", time);
  };
  follow_path(job, {name_of_mean(noise), advance, after_stage, add_covariance}, progress.mean);
  // A finished run needs only its records.
  progress.covariance = {};
}

} // namespace MicroMacro::internal
