#include "ensemble/low_rank/low_rank_covariance.h"

#include "algebra/orthogonal_columns.h"
#include "machine/lane_arithmetic.h"
#include "machine/parallel_for.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

constexpr std::size_t n_lost = CovarianceFactor::n_lost;

} // namespace

LowRankCovariance::LowRankCovariance(const EnsembleJob &job, CovarianceFactor &factor)
    : job(job), team(job.discretization.team()), factor(factor),
      noise_comes_first(has_noise_first(job)), roles(job.discretization.space().roles()),
      rows(roles, job.discretization.noise().variance().size()), work(job.n_threads)
{
  if (factor.lost.empty())
    factor.lost.assign(panels_for(n_lost), Panel(roles.size()));
  bool fits = factor.columns.size() == panels_for(factor.n_columns) &&
              factor.lost.size() == panels_for(n_lost);
  for (const auto *panels : {&factor.columns, &factor.lost})
    for (const Panel &panel : *panels)
      fits = fits && panel.size() == roles.size();
  if (!fits)
    refuse_unfit_checkpoint();
}

double LowRankCovariance::bytes_for(const Discretization &discretization, std::size_t rank)
{
  // The panels, Z, the trial states, their images, and the panels again in a checkpoint.
  constexpr double copies = 5;
  // The matrices of a few sites, and three copies of the coefficients of the pairs.
  const double small_matrices = 30 + 3 * Nystrom::pairs_per_trial;
  const auto trials = static_cast<double>(rank + Nystrom::oversampling);
  const NoiseField &noise = discretization.noise();
  const auto n_modes = static_cast<double>(noise.n_modes());
  return sizeof(double) *
         (copies * static_cast<double>(discretization.layout().size()) * (trials + n_lost) +
          small_matrices * trials * trials + n_modes * n_modes +
          static_cast<double>(noise.variance().size()) *
              (n_modes + 3 * Nystrom::modes_per_trial * trials));
}

void LowRankCovariance::advance(const SplittingStage<double> &stage,
                                const std::vector<double> &mean)
{
  const auto step_all = [&] {
    apply_step(stage, stage.stepper.mean_factor, {&factor.columns, &factor.lost});
  };
  if (!stage.noise_step)
    return factor.most_columns > 0 ? step_all() : void();

  RandomColumns random(job.seed, *stage.noise_step);
  Approximation next = across_noise(stage.law, mean, random);
  if (noise_comes_first) {
    cut(std::move(next), random);
    return step_all();
  }
  step_all();
  ColumnBlock stepped(rows.size(), factor.n_columns);
  rows.gather(factor.columns, stepped);
  cut({side_by_side(stepped, through_noise_map(stage, std::move(next.kept))),
       through_noise_map(stage, std::move(next.lost))},
      random);
}

void LowRankCovariance::apply_step(const SplittingStage<double> &stage,
                                   const std::vector<double> &noise_factor,
                                   const std::vector<std::vector<Panel> *> &lists)
{
  // Starting threads for every stage pays only on this many values.
  constexpr std::size_t values_per_thread = 20'000;
  std::vector<Batch> batches;
  const auto in_lanes = in_all_lanes(noise_factor);
  for (std::vector<Panel> *panels : lists)
    for (Panel &panel : *panels)
      batches.push_back({panel.data(), in_lanes.data(), nullptr});
  if (lists[0] == &factor.columns && factor.n_columns % n_lanes != 0)
    batches[factor.columns.size() - 1].n_used = factor.n_columns % n_lanes;
  const auto n_threads = static_cast<unsigned>(
      std::min(work.size(), 1 + batches.size() * roles.size() / values_per_thread));
  parallel_for(batches.size(), n_threads, [&](std::size_t k, unsigned thread) {
    work[thread].resize(stage.stepper.runs_in_lanes ? stage.stepper.work_size : 0);
    batches[k].work = work[thread].data();
    stage.stepper.advance_batch(batches[k], StartTime::without_loads(stage.start));
  });
}

/// B times a @p block.
ColumnBlock LowRankCovariance::through_noise_map(const SplittingStage<double> &stage,
                                                 ColumnBlock block)
{
  block.scale(1 / dominant_factor);
  std::vector<Panel> panels;
  rows.scatter(block, panels);
  apply_step(stage, std::vector(stage.stepper.mean_factor.size(), dominant_factor), {&panels});
  rows.gather(panels, block);
  return block;
}

Approximation LowRankCovariance::across_noise(const FactorLaw &law, const std::vector<double> &mean,
                                              RandomColumns &random)
{
  ColumnBlock z(rows.size(), factor.n_columns + 1);
  rows.gather(factor.columns, z);
  for (std::size_t i = 0; i < rows.size(); ++i)
    z(i, factor.n_columns) = mean[rows.unknowns[i]];
  weights.emplace(job.discretization.space(), roles, rows, z, factor.contrast);

  // The noise's term of one step needs fewer columns than U does.
  const std::size_t n_trials = factor.rank / (noise_comes_first ? 1 : 2) + Nystrom::oversampling;
  if (!noise || noise->law.step != law.step) {
    std::vector<double> site_weights(rows.n_sites());
    for (const UnknownRole &role : roles)
      if (role.site < UnknownRole::without_noise)
        site_weights[role.site] += role.weight;
    noise.emplace(job.discretization.noise(), law, Nystrom::modes_per_trial * n_trials,
                  site_weights, team);
  }
  ColumnBlock lost(rows.size(), n_lost);
  rows.gather(factor.lost, lost);
  return Nystrom({rows, *noise, *weights, team, n_trials, noise_comes_first}, z, random)
      .approximate(lost);
}

/// Makes the leading singular directions of an @p approximation the new U, and adds all else to the
/// loss.
void LowRankCovariance::cut(Approximation approximation, RandomColumns &random)
{
  const auto directions = singular_directions(approximation.kept, weights->of_rows, team);
  factor.n_columns = std::min<std::size_t>(factor.rank, directions.numerical_rank());
  factor.most_columns = std::max(factor.most_columns, factor.n_columns);
  rows.scatter(approximation.kept * directions.leading(factor.n_columns), factor.columns);

  ColumnBlock dropped = random.signs(directions.squares.size(), n_lost);
  std::fill(dropped.row(0), dropped.row(factor.n_columns), Lanes{});
  approximation.lost.add_product(approximation.kept, directions.vectors * dropped);
  for (std::size_t i = 0; i < rows.size(); ++i)
    for (std::size_t panel = 0; panel < factor.lost.size(); ++panel)
      factor.lost[panel][rows.unknowns[i]] += approximation.lost.row(i)[panel];
}

void LowRankCovariance::observe(const std::vector<double> &mean, double time, PathRecord &record)
{
  const ColumnReader reader(job.discretization, roles, mean, time);
  const std::size_t n_nodes = reader.n_nodes();
  // Adds a share of the squares of a column's results to the sums, and returns those results.
  const auto read = [&](const std::vector<Panel> &panels, std::size_t j, double share,
                        std::vector<double> &sums) {
    const auto observed = reader.observed(column_of(panels[j / n_lanes], j % n_lanes));
    record.energy += share * reader.energy(observed);
    auto results = reader.results(observed);
    for (std::size_t k = 0; k < results.size(); ++k)
      sums[k] += share * results[k] * results[k];
    return results;
  };

  loss.whole.assign(n_nodes + reader.n_detectors(), 0);
  loss.lost.fill(loss.whole);
  ColumnBlock densities(n_nodes, factor.n_columns);
  for (std::size_t j = 0; j < factor.n_columns; ++j) {
    const auto results = read(factor.columns, j, 1, loss.whole);
    for (std::size_t node = 0; node < n_nodes; ++node)
      densities(node, j) = results[node];
  }
  record.spread = spread_of_factor(densities, job.discretization.space());
  record.spread.of_detectors.assign(loss.whole.begin() + n_nodes, loss.whole.end());
  for (std::size_t j = 0; j < n_lost; ++j)
    read(factor.lost, j, 1. / n_lost, loss.lost[j % 2]);
  for (auto &half : loss.lost)
    for (std::size_t k = 0; k < half.size(); ++k) {
      loss.whole[k] += half[k];
      half[k] *= 2;
    }
}

} // namespace MicroMacro::internal
