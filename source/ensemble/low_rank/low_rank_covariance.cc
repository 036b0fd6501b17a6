#include "ensemble/low_rank/low_rank_covariance.h"

#include "algebra/orthogonal_columns.h"
#include "machine/lane_arithmetic.h"
#include "machine/parallel_for.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The trial states that there are beyond the rank.
constexpr std::size_t oversampling = 16;
double knob(const char *name, double value)
{
  const char *t = getenv(name);
  return t ? atof(t) : value;
}
/// For each trial state, the modes of the noise and the pairs that are used. The largest of the
/// rest lose less than the cut does.
const std::size_t modes_per_trial = knob("MODES", 2);
const std::size_t pairs_per_trial = knob("PAIRS", 12);

const double g_weight = knob("GW", 1);
const double noise_share = knob("NS", 0.5);
constexpr std::size_t n_lost = CovarianceFactor::n_lost;

/// The inverse of a smaller energy could overflow.
constexpr double least_energy_of_part = 1e-280;

void add_to(ColumnBlock &sum, const ColumnBlock &term)
{
  std::transform(sum.row(0), sum.row(sum.n_rows()), term.row(0), sum.row(0), std::plus<>());
}

/// sum += a b
void add_product(ColumnBlock &sum, const ColumnBlock &a, const ColumnBlock &b)
{
  multiply(rows_from(a), rows_from(b), target_from(sum), {a.n_rows(), b.n_rows(), b.n_panels()},
           true);
}

void scale(ColumnBlock &block, double factor)
{
  for (Lanes *value = block.row(0); value != block.row(block.n_rows()); ++value)
    *value *= factor;
}

/// Random combinations of the columns of Z, with a 1 for the mean in their last row.
ColumnBlock mixing(std::size_t n_columns, std::size_t count, RandomColumns &random)
{
  ColumnBlock eta = random.signs(n_columns + 1, count);
  for (std::size_t j = 0; j < count; ++j)
    eta(n_columns, j) = 1;
  return eta;
}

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
  const double small_matrices = 30 + 3 * pairs_per_trial;
  const auto trials = static_cast<double>(rank + oversampling);
  const NoiseField &noise = discretization.noise();
  const auto n_modes = static_cast<double>(noise.n_modes());
  return sizeof(double) *
         (copies * static_cast<double>(discretization.layout().size()) * (trials + n_lost) +
          small_matrices * trials * trials + n_modes * n_modes +
          static_cast<double>(noise.variance().size()) * (n_modes + 3 * modes_per_trial * trials));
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
  rows.gather(factor.columns, 0, stepped);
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
  scale(block, 1 / dominant_factor);
  std::vector<Panel> panels;
  rows.scatter(block, panels);
  apply_step(stage, std::vector(stage.stepper.mean_factor.size(), dominant_factor), {&panels});
  rows.gather(panels, 0, block);
  return block;
}

/// Sets the weights, and returns the squared norms of the columns of @p z. The weights are those of
/// the energy, scaled so that all energy groups count alike, however small their fluxes are.
std::vector<double> LowRankCovariance::weigh_rows(const ColumnBlock &z)
{
  const std::size_t n_parts = job.discretization.space().n_groups() + 1;
  std::vector<double> moments(rows.size());
  weights.resize(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Lanes squares{};
    for (std::size_t panel = 0; panel < z.n_panels(); ++panel)
      squares += z.row(i)[panel] * z.row(i)[panel];
    moments[i] = std::reduce(squares.values, squares.values + n_lanes);
    const UnknownRole &role = roles[rows.unknowns[i]];
    weights[i] =
        role.weight * (rows.unknowns[i] < job.discretization.layout().n_nodes ? 1 : g_weight);
  }
  if (factor.contrast < 1)
    even_out_sites(moments);

  std::vector<double> energies(n_parts);
  for (std::size_t i = 0; i < rows.size(); ++i)
    energies[roles[rows.unknowns[i]].part] += weights[i] * moments[i];
  team.sum(energies.data(), n_parts);
  ColumnBlock squares(1, z.n_columns());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double energy = energies[roles[rows.unknowns[i]].part];
    weights[i] = energy > least_energy_of_part ? weights[i] / energy : 0;
    for (std::size_t panel = 0; panel < z.n_panels(); ++panel)
      squares.row(0)[panel] += weights[i] * z.row(i)[panel] * z.row(i)[panel];
  }
  team.sum(squares.data(), z.n_columns());
  return {squares.data(), squares.data() + z.n_columns()};
}

/// Divides the weights of each site by its mean second moment, down to the factor's contrast.
void LowRankCovariance::even_out_sites(const std::vector<double> &moments)
{
  std::vector<double> of_rows(rows.size());
  std::vector<double> largest(job.discretization.space().n_groups() + 1);
  for (std::size_t site = 0; site < rows.n_sites(); ++site) {
    const std::size_t first = rows.first(site);
    const auto own = weights.begin() + first;
    const double weight = std::reduce(own, own + rows.count(site));
    if (weight == 0)
      continue;
    const double mean =
        std::transform_reduce(own, own + rows.count(site), moments.begin() + first, 0.) / weight;
    std::fill_n(of_rows.begin() + first, rows.count(site), mean);
    double &of_part = largest[roles[rows.unknowns[first]].part];
    of_part = std::max(of_part, mean);
  }
  for (double &of_part : largest)
    of_part = team.maximum(of_part);
  for (std::size_t i = 0; i < rows.size(); ++i)
    if (const double of_part = largest[roles[rows.unknowns[i]].part]; of_part > 0)
      weights[i] /= std::max(of_rows[i] / of_part, factor.contrast);
}

/// Multiplies each column of a @p mixture of states by the same column of the noise's @p fields.
ColumnBlock LowRankCovariance::noise_times_mixture(const ColumnBlock &fields,
                                                   ColumnBlock mixture) const
{
  for (std::size_t site = 0; site < rows.n_sites(); ++site)
    for (std::size_t i = rows.first(site); i < rows.first(site + 1); ++i)
      for (std::size_t panel = 0; panel < mixture.n_panels(); ++panel)
        mixture.row(i)[panel] = fields.row(site)[panel] * mixture.row(i)[panel];
  return mixture;
}

/// With the trial states T and Q an orthonormal basis of Sᵀ W T, Nyström's factor is S Q. It lacks
/// S (1 − Q Qᵀ) Sᵀ, the pairs that S lacks, and the noise's term of the earlier loss.
LowRankCovariance::Approximation LowRankCovariance::across_noise(const FactorLaw &law,
                                                                 const std::vector<double> &mean,
                                                                 RandomColumns &random)
{
  const std::size_t n_columns = factor.n_columns;
  ColumnBlock z(rows.size(), n_columns + 1);
  rows.gather(factor.columns, 0, z);
  for (std::size_t i = 0; i < rows.size(); ++i)
    z(i, n_columns) = mean[rows.unknowns[i]];
  const auto squares = weigh_rows(z);

  const std::size_t n_trials =
      noise_comes_first ? factor.rank + oversampling : factor.rank * noise_share + oversampling;
  if (!noise || noise->law.step != law.step) {
    std::vector<double> site_weights(rows.n_sites());
    for (std::size_t site = 0; site + 1 < rows.n_sites(); ++site)
      for (std::size_t i = rows.first(site); i < rows.first(site + 1); ++i)
        site_weights[site] += roles[rows.unknowns[i]].weight;
    noise.emplace(job.discretization.noise(), law, modes_per_trial * n_trials, site_weights, team);
  }
  const auto draw_noise = [&](std::size_t count) {
    return noise->sample(random.normals(job.discretization.noise().n_modes(), count));
  };
  const NoiseProduct product(rows, *noise, z, squares,
                             {n_columns, noise_comes_first, pairs_per_trial * n_trials});

  const std::size_t n_old = noise_comes_first ? n_columns : 0;
  const std::size_t n_new =
      std::min(n_trials - n_old, product.n_columns() - n_old + oversampling / 2);
  const auto new_fields = draw_noise(n_new).fields;
  const ColumnBlock fresh = noise_times_mixture(new_fields, z * mixing(n_columns, n_new, random));
  ColumnBlock trials(rows.size(), n_old + n_new);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    std::copy_n(z.row(i), panels_for(n_old), trials.row(i));
    for (std::size_t j = 0; j < n_new; ++j)
      trials(i, n_old + j) = fresh(i, j);
    for (std::size_t panel = 0; panel < trials.n_panels(); ++panel)
      trials.row(i)[panel] *= weights[i];
  }
  ColumnBlock basis = product.transposed_times(trials);
  trials = {};
  team.sum(basis.data(), basis.size());
  orthonormalize(basis, team);
  Approximation next{product.times(basis), {}};

  // A sample of the whole covariance, less its projection on the basis.
  const auto drawn = draw_noise(n_lost);
  ColumnBlock eta = mixing(n_columns, n_lost, random);
  const ColumnBlock x = product.coefficients_of(drawn.coefficients, eta);
  ColumnBlock mixture = z * eta;
  ColumnBlock earlier(rows.size(), n_lost);
  rows.gather(factor.lost, 0, earlier);
  ColumnBlock with_earlier = earlier * random.signs(n_lost, n_lost, 1 / std::sqrt(n_lost));
  add_to(with_earlier, mixture);
  next.lost = noise_times_mixture(drawn.fields, std::move(with_earlier));
  for (std::size_t i = 0; i < rows.size() && noise_comes_first; ++i)
    for (std::size_t panel = 0; panel < mixture.n_panels(); ++panel)
      next.lost.row(i)[panel] += mixture.row(i)[panel] - z(i, n_columns);
  ColumnBlock projection(basis.n_columns(), n_lost);
  multiply_transposed(rows_from(basis), rows_from(x), target_from(projection),
                      {basis.n_columns(), x.n_rows(), x.n_panels()}, false);
  scale(projection, -1);
  add_product(next.lost, next.kept, projection);
  return next;
}

/// Makes the leading singular directions of an @p approximation the new U, and adds all else to the
/// loss.
void LowRankCovariance::cut(Approximation approximation, RandomColumns &random)
{
  const auto directions = singular_directions(approximation.kept, weights, team);
  factor.n_columns = std::min<std::size_t>(factor.rank, directions.numerical_rank());
  factor.most_columns = std::max(factor.most_columns, factor.n_columns);
  rows.scatter(approximation.kept * directions.leading(factor.n_columns), factor.columns);

  ColumnBlock dropped = random.signs(directions.squares.size(), n_lost);
  std::fill(dropped.row(0), dropped.row(factor.n_columns), Lanes{});
  add_product(approximation.lost, approximation.kept, directions.vectors * dropped);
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
  loss.lost = loss.whole;
  ColumnBlock densities(n_nodes, factor.n_columns);
  for (std::size_t j = 0; j < factor.n_columns; ++j) {
    const auto results = read(factor.columns, j, 1, loss.whole);
    for (std::size_t node = 0; node < n_nodes; ++node)
      densities(node, j) = results[node];
  }
  record.spread = spread_of_factor(densities, job.discretization.space());
  record.spread.of_detectors.assign(loss.whole.begin() + n_nodes, loss.whole.end());
  for (std::size_t j = 0; j < n_lost; ++j)
    read(factor.lost, j, 1. / n_lost, loss.lost);
  std::transform(loss.whole.begin(), loss.whole.end(), loss.lost.begin(), loss.whole.begin(),
                 std::plus<>());
}

} // namespace MicroMacro::internal
