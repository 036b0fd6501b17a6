#include "ensemble/moments/exact_moments.h"

#include "ensemble/parameters.h"
#include "machine/resources.h"
#include "time/path.h"

#include <cmath>

namespace MicroMacro::internal {
namespace {

std::optional<SplittingStage<double>> last_stage(const EnsembleJob &job,
                                                 const PathProgress &progress)
{
  const std::size_t n_done = progress.records.size();
  if (progress.stages_into_interval > 0)
    return job.timeline.at(n_done).stage(progress.stages_into_interval - 1);
  if (n_done == 0)
    return std::nullopt;
  const auto &interval = job.timeline.at(n_done - 1);
  return interval.stage(interval.n_stages() - 1);
}

/// Carries the mean to its end, and with it the @p covariance unless that is null. It calls
/// @p after_output once the covariance has been observed at a time.
void follow_moments(
    const EnsembleJob &job, Covariance *covariance, PathProgress &mean,
    const std::function<void(double time)> &after_output = [](double) {})
{
  const auto advance = [&](Path<double> &path, const SplittingStage<double> &stage) {
    if (covariance != nullptr)
      covariance->advance(stage, path.state.values());
    path.advance_mean(stage);
  };
  const auto after_stage = [&,
                            all_stages = static_cast<double>(job.n_stages())](std::uint64_t done) {
    // A slab's mean is so cheap that it is saved only every 16 stages, and not at all before an
    // ensemble.
    if (job.discretization.space().observes_whole_state() && covariance == nullptr &&
        (job.samples() || done % 16 != 0))
      return;
    if (!job.samples())
      job.monitor.report(static_cast<double>(done) / all_stages);
    job.monitor.at_safe_point();
  };
  const auto add_covariance = [&](PathRecord &record, double time) {
    if (covariance == nullptr)
      return;
    covariance->observe(mean.path->state.values(), time, record);
    if (!std::isfinite(record.energy))
      throw not_finite_error("the exact covariance", time);
    after_output(time);
  };
  follow_path(job, {name_of_mean(job.discretization.noise()), advance, after_stage, add_covariance},
              mean);
}

/// What a cut has lost cannot be won back, so a run whose rank proves too low starts again.
void run_in_low_rank(const EnsembleJob &job, MomentProgress &progress)
{
  struct Restart : std::exception {
    explicit Restart(CovarianceFactor factor) : factor(std::move(factor)) {}
    CovarianceFactor factor;
  };
  while (progress.mean.records.size() != job.timeline.size()) {
    try {
      LowRankCovariance covariance(job, progress.factor);
      RankControl control(job, progress.factor, progress.report);
      follow_moments(job, &covariance, progress.mean, [&](double time) {
        if (auto better = control.judge(covariance.loss, time))
          throw Restart(std::move(*better));
      });
    } catch (const Restart &restart) {
      progress = {{}, {}, restart.factor, {}};
    }
  }
}

} // namespace

double choose_covariance(const EnsembleJob &job, double other_bytes, MomentProgress &progress)
{
  if (job.method != Method::moments)
    return 0;
  const Discretization &discretization = job.discretization;
  const Communicator &team = discretization.team();
  const double full_bytes = FullCovariance::bytes_for(job);
  if (!progress.mean.has_begun() && progress.factor.rank == 0) {
    const bool suits_full = discretization.space().observes_whole_state() &&
                            other_bytes + full_bytes < available_memory();
    if (job.rank == EnsembleSettings::automatic_rank)
      progress.factor.rank = suits_full ? 0 : RankControl::first_automatic_rank;
    else if (job.rank != EnsembleSettings::full_rank)
      progress.factor.rank = job.rank;
    progress.report.rank = progress.factor.rank;
  }
  const bool is_full = progress.factor.rank == 0;
  if (is_full && team.size() > 1)
    throw InputError(rank_key, "the full covariance lies on one rank; use auto, or set " +
                                   std::string(ranks_per_path_key) + " = 1");

  // The variance and the modes exist in the records, the checkpoint, the results and the files.
  const double for_modes =
      6. * sizeof(double) * (1 + Spread::n_modes) *
      static_cast<double>(job.timeline.size() * discretization.layout().n_nodes);
  const double bytes =
      for_modes + (is_full ? full_bytes
                   : discretization.noise().is_zero()
                       ? 0
                       : LowRankCovariance::bytes_for(discretization, progress.factor.rank));
  require_memory(job.rank == EnsembleSettings::automatic_rank ? "Ensemble/Method" : rank_key,
                 other_bytes + bytes,
                 is_full ? "the full covariance is quadratic in the unknowns, so use auto"
                         : "lower Ensemble/Rank, Mesh/Cells, Velocity/Points or the number of "
                           "output times, or use monte-carlo",
                 (other_bytes + bytes) * (team.ranks_on_machine() - 1));
  return bytes;
}

void run_exact_moments(const EnsembleJob &job, MomentProgress &progress)
{
  if (job.method != Method::moments || job.discretization.noise().is_zero() ||
      progress.mean.records.size() >= job.timeline.size()) {
    follow_moments(job, nullptr, progress.mean);
  } else if (progress.factor.rank > 0) {
    run_in_low_rank(job, progress);
  } else {
    FullCovariance covariance(job, progress.covariance, last_stage(job, progress.mean));
    follow_moments(job, &covariance, progress.mean);
  }
  // A finished run needs only its records.
  progress.covariance = {};
  progress.factor = {progress.factor.rank};
}

} // namespace MicroMacro::internal
