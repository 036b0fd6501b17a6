#include "ensemble/run.h"

#include "ensemble/sampling/sample_warnings.h"
#include "time/path.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {
namespace {

/// Statistics with one variance and one standard error for all values, and with the mean as the
/// exact mean.
Statistics statistics_of(const EnsembleJob &job, double time, const std::vector<double> &mean,
                         double variance, double standard_error)
{
  Statistics statistics;
  statistics.mean = job.discretization.observer().fields(time, mean);
  statistics.exact_mean = statistics.mean.density;
  statistics.variance.assign(statistics.exact_mean.size(), variance);
  statistics.standard_error.assign(statistics.exact_mean.size(), standard_error);
  for (const double value : statistics.mean.probes)
    statistics.probes.push_back({value, variance, standard_error, value});
  for (const double value : statistics.mean.integrals)
    statistics.integrals.push_back({value, variance, standard_error, value});
  return statistics;
}

/// The statistics of a detector, where the probes are counted before the integrals.
Reading &reading_of(Statistics &statistics, std::size_t detector)
{
  const std::size_t n_probes = statistics.probes.size();
  return detector < n_probes ? statistics.probes[detector]
                             : statistics.integrals[detector - n_probes];
}

std::vector<double> initial_density(const EnsembleJob &job)
{
  return {job.initial_observed.data(),
          job.initial_observed.data() + job.discretization.layout().n_nodes};
}

/// The quantiles of fields that are the same on all paths: at every level they are the values
/// themselves.
std::vector<std::vector<double>> deterministic_quantiles(const EnsembleJob &job,
                                                         const Fields &fields)
{
  auto values = fields.density;
  values.resize(job.discretization.layout().n_nodes);
  values.insert(values.end(), fields.probes.begin(), fields.probes.end());
  values.insert(values.end(), fields.integrals.begin(), fields.integrals.end());
  return {job.quantile_levels.size(), values};
}

std::vector<std::vector<double>> quantiles_of(const EnsembleJob &job, const Sample &sample,
                                              std::size_t output)
{
  const std::size_t n_nodes = job.discretization.layout().n_nodes;
  std::vector<std::vector<double>> rows;
  for (const double level : job.quantile_levels) {
    auto &row = rows.emplace_back();
    for (std::size_t i = 0; i < sample.sketches[output].size(); ++i) {
      const RunningStatistics &running = (i < n_nodes ? sample.times : sample.readings)[output];
      const std::size_t k = i < n_nodes ? i : i - n_nodes;
      row.push_back(
          sample.sketches[output][i].quantile(level, {running.lowest[k], running.highest[k]}));
    }
  }
  return rows;
}

/// Turns a sample into results. @p exact has for each time the exact mean of ρ, followed by those
/// of the detectors.
EnsembleOutcome outcome_of_sample(const EnsembleJob &job, const Sample &sample,
                                  const std::vector<std::vector<double>> &exact)
{
  const double initial_spread = sample.count > 1 ? 0 : NAN;
  EnsembleOutcome outcome;
  auto &all = outcome.result.statistics;
  all.push_back(statistics_of(job, 0, job.initial_observed, initial_spread, initial_spread));
  outcome.quantiles = {deterministic_quantiles(job, all[0].mean)};
  for (std::size_t k = 0; k < sample.times.size(); ++k) {
    const RunningStatistics &running = sample.times[k];
    const double time = job.timeline[k].end();
    auto &statistics = all.emplace_back(statistics_of(job, time, running.mean, 0, 0));
    statistics.mean.energy = running.mean.back();
    std::copy_n(exact[k + 1].begin(), statistics.exact_mean.size(), statistics.exact_mean.begin());
    outcome.quantiles.push_back(quantiles_of(job, sample, k));
    statistics.variance.resize(running.lowest.size());
    statistics.standard_error.resize(running.lowest.size());
    for (std::size_t i = 0; i < running.lowest.size(); ++i) {
      statistics.variance[i] = running.variance(i);
      statistics.standard_error[i] = running.standard_error(i);
      if (std::isinf(statistics.variance[i]))
        throw not_finite_error("the variance of the realizations", time);
    }
    statistics.variance = job.discretization.space().on_density_dofs(statistics.variance);
    statistics.standard_error =
        job.discretization.space().on_density_dofs(statistics.standard_error);
    const auto &detectors = job.discretization.space().detectors();
    for (std::size_t d = 0; d < detectors.size(); ++d)
      reading_of(statistics, d) = {sample.readings[k].mean[d], sample.readings[k].variance(d),
                                   sample.readings[k].standard_error(d),
                                   exact[k + 1][statistics.exact_mean.size() + d]};
  }
  for (const auto &path : sample.paths) {
    auto &whole = outcome.paths.emplace_back(initial_density(job));
    whole.insert(whole.end(), path.begin(), path.end());
  }
  if (job.path_function)
    outcome.result.path_function = {sample.path_function.mean[0],
                                    sample.path_function.standard_error(0)};
  outcome.result.warnings = sample_warnings(job.discretization, sample, all);
  return outcome;
}

/// Fills in the variances and the modes. Without a @p spread, the modes are zero.
void add_spread(const Space &space, const Spread &spread, Statistics &statistics)
{
  statistics.modes.assign(Spread::n_modes, std::vector<double>(statistics.variance.size()));
  if (spread.n_fields == 0)
    return;
  const std::size_t n_nodes = space.layout().n_nodes;
  if (spread.fields.size() != (1 + Spread::n_modes) * n_nodes ||
      spread.of_detectors.size() != space.detectors().size())
    refuse_unfit_checkpoint();
  for (std::size_t k = 0; k <= Spread::n_modes; ++k) {
    const double *field = &spread.fields[k * n_nodes];
    (k == 0 ? statistics.variance : statistics.modes[k - 1]) =
        space.on_density_dofs({field, field + n_nodes});
  }
  for (std::size_t d = 0; d < spread.of_detectors.size(); ++d)
    reading_of(statistics, d).variance = spread.of_detectors[d];
}

void add_covariances(const EnsembleJob &job, const MomentProgress &progress, EnsembleResult &result)
{
  const Space &space = job.discretization.space();
  const RankReport &report = progress.report;
  const PathRecord of_start;
  for (std::size_t k = 0; k < result.statistics.size(); ++k) {
    const PathRecord &record = k == 0 ? of_start : progress.mean.records[k - 1];
    Statistics &statistics = result.statistics[k];
    add_spread(space, record.spread, statistics);
    if (report.rank == 0 && job.keeps_density_covariance()) {
      statistics.covariance = record.density_covariance;
      statistics.covariance.resize(space.layout().n_nodes * space.layout().n_nodes);
    }
  }
  result.rank = report.rank;
  result.errors.rank = report.rank > 0 ? report.error : NAN;
  if (!report.warning.empty())
    result.warnings.push_back(report.warning);
}

EnsembleOutcome outcome_of_moments(const EnsembleJob &job, const MomentProgress &progress)
{
  const auto &records = progress.mean.records;
  const std::size_t n_nodes = job.discretization.layout().n_nodes;
  const bool knows_spread = job.method != Method::mean || job.discretization.noise().is_zero();
  const double variance = knows_spread ? 0 : NAN;
  EnsembleOutcome outcome;
  auto &all = outcome.result.statistics;
  all.push_back(statistics_of(job, 0, job.initial_observed, variance, 0));
  auto path = initial_density(job);
  for (std::size_t k = 0; k < records.size(); ++k) {
    const PathRecord &record = records[k];
    auto &statistics =
        all.emplace_back(statistics_of(job, job.timeline[k].end(), record.observed, variance, 0));
    statistics.mean.energy = knows_spread ? record.energy : NAN;
    path.insert(path.end(), record.observed.data(), record.observed.data() + n_nodes);
  }

  const bool is_steady = job.discretization.problem().time.steady;
  if (job.method == Method::moments)
    add_covariances(job, progress, outcome.result);
  for (const auto &statistics : all)
    outcome.exact.push_back(statistics.mean);
  if (is_steady) {
    all.erase(all.begin());
    path.erase(path.begin(), path.begin() + n_nodes);
  }
  for (const auto &statistics : all)
    outcome.quantiles.push_back(deterministic_quantiles(job, statistics.mean));
  if (job.path_function)
    outcome.result.path_function = {
        job.path_function({outcome.exact.begin() + (is_steady ? 1 : 0), outcome.exact.end()}), 0};
  if (job.n_paths > 0 && job.method == Method::monte_carlo)
    outcome.paths = {path};
  return outcome;
}

} // namespace

std::vector<Fields> exact_means(const EnsembleJob &job, MomentProgress &progress)
{
  run_exact_moments(job, progress);
  std::vector<Fields> means = {job.discretization.observer().fields(0, job.initial_observed)};
  for (std::size_t k = 0; k < job.timeline.size(); ++k)
    means.push_back(job.discretization.observer().fields(job.timeline[k].end(),
                                                         progress.mean.records[k].observed));
  return means;
}

EnsembleOutcome run_job(const EnsembleJob &job, const Communicator &communicator,
                        Progress &progress, std::vector<Fields> exact)
{
  if (job.path_function && job.method != Method::monte_carlo)
    throw InputError("Ensemble/Method", "a function of each path needs monte-carlo");
  EnsembleOutcome outcome;
  if (job.samples()) {
    const Sample sample = run_monte_carlo(job, communicator, progress.sample);
    std::vector<std::vector<double>> densities;
    for (const Fields &fields : exact) {
      auto &row = densities.emplace_back(fields.density);
      for (const auto *readings : {&fields.probes, &fields.integrals})
        row.insert(row.end(), readings->begin(), readings->end());
    }
    communicator.share(densities);
    communicator.together([&] { outcome = outcome_of_sample(job, sample, densities); });
    outcome.exact = std::move(exact);
  } else {
    communicator.on_root([&] { run_exact_moments(job, progress.moments); });
    communicator.share(progress.moments.mean.records);
    communicator.share(progress.moments.report);
    communicator.together([&] { outcome = outcome_of_moments(job, progress.moments); });
  }
  outcome.result.realizations = job.n_realizations;
  return outcome;
}

} // namespace MicroMacro::internal
