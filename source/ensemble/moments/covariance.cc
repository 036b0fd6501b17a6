#include "ensemble/moments/covariance.h"

#include "ensemble/moments/covariance_kernels.h"
#include "machine/parallel_for.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// A step with the noise's factor a gives T y + a B y. With this huge a, and y divided by it, T y
/// is far below rounding. So the ordinary step can apply B too, and no scheme needs a second
/// version.
constexpr double dominant = 0x1p100;

void apply(const Stepper<double> &stepper, const std::vector<Lanes> &factor,
           std::vector<Lanes> &panel, std::vector<Lanes> &work)
{
  stepper.advance_batch({panel.data(), factor.data(), work.data()}, std::nullopt);
}

} // namespace

CovarianceRecursion::CovarianceRecursion(const EnsembleJob &job, HalfStepCovariance &stored,
                                         const Stepper<double> *unfinished)
    : job(job), stored(stored), unfinished(unfinished), size(job.discretization.layout().size()),
      n_panels((size + n_lanes - 1) / n_lanes),
      noise_comes_first(job.discretization.problem().time.scheme == Scheme::implicit),
      sites(job.discretization.space().unknown_sites()),
      dominant_factor(
          in_all_lanes(std::vector(job.discretization.noise().variance().size(), dominant)))
{
  const std::size_t n_entries = (noise_comes_first ? 1 : 2) * n_panels * n_panels * n_lanes;
  if (unfinished == nullptr)
    stored.tiles.assign(n_entries, Lanes{});
  else
    unfinished_factor = in_all_lanes(unfinished->mean_factor);
  if (stored.tiles.size() != n_entries)
    throw InputError("--resume", "the checkpoint does not fit this problem");

  // Starting threads for every stage pays only on a large matrix.
  const std::vector<Lanes> panel(n_panels * n_lanes);
  workspaces.assign(std::min<std::size_t>(job.n_threads, 1 + n_panels / 32),
                    {panel, panel, dominant_factor,
                     std::vector<Lanes>(job.timeline.empty() ? 0 : job.timeline[0].work_size())});
}

void CovarianceRecursion::advance(const SplittingStage<double> &stage,
                                  const std::vector<double> &mean)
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
      apply(stage.stepper, dominant_factor, work.noise_panel, work.step);
      kernels.scatter(work.noise_panel.data(), tile_stride(), n_panels, first_tile(1, panel));
    } else if (stage.noise_step) {
      kernels.add(work.noise_panel.data(), size, work.panel.data());
    }
    apply(stage.stepper, factor, work.panel, work.step);
    kernels.scatter(work.panel.data(), tile_stride(), n_panels, first_tile(0, panel));
  });
  stored.is_transposed ^= 1U;
  unfinished = &stage.stepper;
  unfinished_factor = std::move(factor);
}

void CovarianceRecursion::observe(std::vector<double> &density_covariance,
                                  std::vector<double> &variances)
{
  const std::size_t n_nodes = job.discretization.layout().n_nodes;
  density_covariance.resize(n_nodes * n_nodes);
  variances.resize(size);
  for_each_panel([&](std::size_t panel, Workspace &work) {
    finish_panel(panel, work);
    for (std::size_t j = panel * n_lanes; j < std::min(size, (panel + 1) * n_lanes); ++j) {
      variances[j] = work.panel[j][j % n_lanes];
      for (std::size_t i = j; i < n_nodes; ++i)
        density_covariance[i * n_nodes + j] = density_covariance[j * n_nodes + i] =
            work.panel[i][j % n_lanes];
    }
  });
}

void CovarianceRecursion::for_each_panel(const std::function<void(std::size_t, Workspace &)> &task)
{
  parallel_for(n_panels, static_cast<unsigned>(workspaces.size()),
               [&](std::size_t panel, unsigned thread) { task(panel, workspaces[thread]); });
}

/// Completes the previous stage for one panel, and leaves its columns of V in work.panel.
void CovarianceRecursion::finish_panel(std::size_t panel, Workspace &work)
{
  const auto &kernels = active_kernels<CovarianceKernels>();
  kernels.gather_transposed(first_tile(0, panel), tile_stride(), n_panels, work.panel.data());
  if (unfinished == nullptr)
    return;
  apply(*unfinished, unfinished_factor, work.panel, work.step);
  if (noise_comes_first)
    return;
  kernels.gather_transposed(first_tile(1, panel), tile_stride(), n_panels, work.noise_panel.data());
  apply(*unfinished, dominant_factor, work.noise_panel, work.step);
  kernels.add(work.noise_panel.data(), size, work.panel.data());
}

void CovarianceRecursion::weigh_by_noise(std::size_t panel, const std::vector<double> &mean,
                                         Workspace &work) const
{
  Lanes column_means{};
  for (std::size_t lane = 0; lane < n_lanes; ++lane) {
    const std::size_t column = std::min(panel * n_lanes + lane, size - 1);
    column_means[lane] = mean[column];
    for (std::size_t site = 0; site < noise_covariance.rows; ++site)
      work.noise_covariance[site][lane] = noise_covariance(sites[column], site);
  }
  active_kernels<CovarianceKernels>().weigh_by_noise(
      {size, work.panel.data(), mean.data(), column_means, sites.data(),
       work.noise_covariance.data()},
      noise_comes_first ? 1 : 1 / (dominant * dominant), work.noise_panel.data());
}

Lanes *CovarianceRecursion::first_tile(std::size_t matrix, std::size_t panel)
{
  const std::size_t tile = stored.is_transposed != 0 ? panel : panel * n_panels;
  return &stored.tiles[(matrix * n_panels * n_panels + tile) * n_lanes];
}

std::size_t CovarianceRecursion::tile_stride() const
{
  return (stored.is_transposed != 0 ? n_panels : 1) * n_lanes;
}

} // namespace MicroMacro::internal
