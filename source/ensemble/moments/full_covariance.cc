#include "ensemble/moments/full_covariance.h"

#include "ensemble/moments/covariance_kernels.h"
#include "machine/parallel_for.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace MicroMacro::internal {
namespace {

void apply(const SplittingStage<double> &stage, const std::vector<Lanes> &factor, Panel &panel,
           Panel &work)
{
  stage.stepper.advance_batch({panel.data(), factor.data(), work.data()},
                              StartTime::without_loads(stage.start));
}

} // namespace

FullCovariance::FullCovariance(const EnsembleJob &job, HalfStepCovariance &stored,
                               const std::optional<SplittingStage<double>> &unfinished)
    : job(job), stored(stored), unfinished(unfinished), size(job.discretization.layout().size()),
      n_panels(panels_for(size)), noise_comes_first(has_noise_first(job)),
      roles(job.discretization.space().roles()),
      dominant_in_lanes(
          in_all_lanes(std::vector(job.discretization.noise().variance().size(), dominant_factor)))
{
  const std::size_t n_sites = dominant_in_lanes.size();
  for (const UnknownRole &role : roles)
    sites.push_back(std::min<std::size_t>(role.site, n_sites));
  const std::size_t n_entries = (noise_comes_first ? 1 : 2) * n_panels * n_panels * n_lanes;
  if (unfinished)
    unfinished_factor = in_all_lanes(unfinished->stepper.mean_factor);
  else
    stored.tiles.assign(n_entries, Lanes{});
  if (stored.tiles.size() != n_entries)
    refuse_unfit_checkpoint();

  // Starting threads for every stage pays only on a large matrix.
  const std::vector<Lanes> panel(n_panels * n_lanes);
  workspaces.assign(std::min<std::size_t>(job.n_threads, 1 + n_panels / 32),
                    {panel, panel, Panel(n_sites + 1), Panel(job.timeline.at(0).work_size())});
}

double FullCovariance::bytes_for(const EnsembleJob &job)
{
  const Discretization &discretization = job.discretization;
  const auto unknowns = static_cast<double>(discretization.layout().size());
  const auto nodes = static_cast<double>(discretization.layout().n_nodes);
  const auto results = nodes + static_cast<double>(discretization.space().detectors().size());
  const double matrices = discretization.noise().is_zero() ? 0 : has_noise_first(job) ? 1 : 2;
  const double copies = discretization.space().observes_whole_state() ? 2 : 3;
  const double kept_times =
      job.keeps_density_covariance() ? static_cast<double>(job.timeline.size()) + 1 : 0;
  return sizeof(double) * (matrices * unknowns * (copies * unknowns + results) +
                           (5 * kept_times + 4) * nodes * nodes);
}

void FullCovariance::advance(const SplittingStage<double> &stage, const std::vector<double> &mean)
{
  if (noise_step != stage.law.step) {
    noise_step = stage.law.step;
    noise_covariance = job.discretization.noise().factor_covariance(stage.law);
  }
  const auto &kernels = active_kernels<CovarianceKernels>();
  auto factor = in_all_lanes(stage.stepper.mean_factor);
  for_each_panel([&](std::size_t panel, Workspace &work) {
    finish_panel(panel, work);
    if (stage.noise_step)
      weigh_by_noise(panel, mean, work);
    if (!noise_comes_first) {
      apply(stage, dominant_in_lanes, work.noise_panel, work.step);
      kernels.scatter(work.noise_panel.data(), tile_stride(), n_panels, first_tile(1, panel));
    } else if (stage.noise_step) {
      kernels.add(work.noise_panel.data(), size, work.panel.data());
    }
    apply(stage, factor, work.panel, work.step);
    kernels.scatter(work.panel.data(), tile_stride(), n_panels, first_tile(0, panel));
  });
  stored.is_transposed ^= 1U;
  unfinished.emplace(stage);
  unfinished_factor = std::move(factor);
}

/// With the map O from a state to its results, this forms O V and then O (O V)ᵀ.
void FullCovariance::observe(const std::vector<double> &mean, double time, PathRecord &record)
{
  const ColumnReader reader(job.discretization, roles, mean, time);
  const std::size_t n_nodes = reader.n_nodes();
  std::vector<std::vector<double>> rows(n_nodes + reader.n_detectors(), std::vector<double>(size));
  std::vector<double> energies(size);
  for_each_panel([&](std::size_t panel, Workspace &work) {
    finish_panel(panel, work);
    for (std::size_t j = panel * n_lanes; j < std::min(size, (panel + 1) * n_lanes); ++j) {
      if (roles[j].site == UnknownRole::unused)
        continue;
      auto column = column_of(work.panel, j % n_lanes);
      column.resize(size);
      const auto results = reader.results(reader.observed(column));
      for (std::size_t k = 0; k < results.size(); ++k)
        rows[k][j] = results[k];
      energies[j] = diagonal_energy(reader, std::move(column), j);
    }
  });
  record.energy = std::accumulate(energies.begin(), energies.end(), record.energy);

  std::vector<double> covariance(n_nodes * n_nodes);
  std::vector<double> of_detectors;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const auto results = reader.results(reader.observed(std::move(rows[k])));
    if (k >= n_nodes)
      of_detectors.push_back(std::max(0., results[k]));
    for (std::size_t i = k; i < n_nodes; ++i)
      covariance[i * n_nodes + k] = covariance[k * n_nodes + i] = results[i];
  }
  record.spread = spread_of_matrix(covariance, job.discretization.space());
  record.spread.of_detectors = std::move(of_detectors);
  if (job.keeps_density_covariance())
    record.density_covariance = std::move(covariance);
}

/// The energy is a quadratic form yᵀ E y, and V adds the trace of E V to its mean. This is the term
/// of that trace for the @p column of V with this @p index.
double FullCovariance::diagonal_energy(const ColumnReader &reader, std::vector<double> column,
                                       std::size_t index) const
{
  if (!job.energy_weights.empty())
    return job.energy_weights[index] * column[index];
  const double diagonal = std::exchange(column[index], 2 * column[index]);
  if (!(diagonal > 0))
    return 0 * diagonal;
  const double with_more = reader.energy(reader.observed(column));
  column[index] = 0;
  return (with_more - reader.energy(reader.observed(column))) / (4 * diagonal);
}

void FullCovariance::for_each_panel(const std::function<void(std::size_t, Workspace &)> &task)
{
  parallel_for(n_panels, static_cast<unsigned>(workspaces.size()),
               [&](std::size_t panel, unsigned thread) { task(panel, workspaces[thread]); });
}

/// Completes the previous stage for one panel, and leaves its columns of V in work.panel.
void FullCovariance::finish_panel(std::size_t panel, Workspace &work)
{
  const auto &kernels = active_kernels<CovarianceKernels>();
  kernels.gather_transposed(first_tile(0, panel), tile_stride(), n_panels, work.panel.data());
  if (!unfinished)
    return;
  apply(*unfinished, unfinished_factor, work.panel, work.step);
  if (noise_comes_first)
    return;
  kernels.gather_transposed(first_tile(1, panel), tile_stride(), n_panels, work.noise_panel.data());
  apply(*unfinished, dominant_in_lanes, work.noise_panel, work.step);
  kernels.add(work.noise_panel.data(), size, work.panel.data());
}

void FullCovariance::weigh_by_noise(std::size_t panel, const std::vector<double> &mean,
                                    Workspace &work) const
{
  Lanes column_means{};
  for (std::size_t lane = 0; lane < n_lanes; ++lane) {
    const std::size_t column = std::min(panel * n_lanes + lane, size - 1);
    column_means[lane] = mean[column];
    for (std::size_t site = 0; site < noise_covariance.rows; ++site)
      work.noise_covariance[site][lane] =
          sites[column] < noise_covariance.rows ? noise_covariance(sites[column], site) : 0;
  }
  active_kernels<CovarianceKernels>().weigh_by_noise(
      {size, work.panel.data(), mean.data(), column_means, sites.data(),
       work.noise_covariance.data()},
      noise_comes_first ? 1 : 1 / (dominant_factor * dominant_factor), work.noise_panel.data());
}

Lanes *FullCovariance::first_tile(std::size_t matrix, std::size_t panel)
{
  const std::size_t tile = stored.is_transposed != 0 ? panel : panel * n_panels;
  return &stored.tiles[(matrix * n_panels * n_panels + tile) * n_lanes];
}

std::size_t FullCovariance::tile_stride() const
{
  return (stored.is_transposed != 0 ? n_panels : 1) * n_lanes;
}

} // namespace MicroMacro::internal
