#include "ensemble/low_rank/nystrom.h"

#include "algebra/orthogonal_columns.h"
#include "machine/lane_arithmetic.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

Nystrom::Nystrom(const Setting &setting, const ColumnBlock &z, RandomColumns &random)
    : setting(setting), z(z), random(random), n_columns(z.n_columns() - 1),
      product(setting.rows, setting.noise, z, setting.weights.squares,
              {n_columns, setting.keeps_columns, pairs_per_trial * setting.n_trials})
{
}

/// Coefficients η for random combinations of the columns of U, each with the mean added.
ColumnBlock Nystrom::mixing(std::size_t count)
{
  ColumnBlock eta = random.signs(n_columns + 1, count);
  for (std::size_t j = 0; j < count; ++j)
    eta(n_columns, j) = 1;
  return eta;
}

/// Multiplies each column of the @p states by the same column of the noise's @p fields.
ColumnBlock Nystrom::times_noise(const ColumnBlock &fields, ColumnBlock states) const
{
  const SiteRows &rows = setting.rows;
  for (std::size_t site = 0; site < rows.n_sites(); ++site)
    for (std::size_t i = rows.first(site); i < rows.first(site + 1); ++i)
      for (std::size_t panel = 0; panel < states.n_panels(); ++panel)
        states.row(i)[panel] = fields.row(site)[panel] * states.row(i)[panel];
  return states;
}

/// W T. The trial states are the columns of U, and then samples of the noise's term.
ColumnBlock Nystrom::weighted_trials()
{
  const std::size_t n_old = setting.keeps_columns ? n_columns : 0;
  const std::size_t n_new = std::min(setting.n_trials, product.n_columns() + oversampling) - n_old;
  const ColumnBlock fields = setting.noise.sample(n_new, random).fields;
  const ColumnBlock fresh = times_noise(fields, z * mixing(n_new));
  ColumnBlock trials(z.n_rows(), n_old + n_new);
  for (std::size_t i = 0; i < z.n_rows(); ++i) {
    std::copy_n(z.row(i), panels_for(n_old), trials.row(i));
    for (std::size_t j = 0; j < n_new; ++j)
      trials(i, n_old + j) = fresh(i, j);
    for (std::size_t panel = 0; panel < trials.n_panels(); ++panel)
      trials.row(i)[panel] *= setting.weights.of_rows[i];
  }
  return trials;
}

Approximation Nystrom::approximate(const ColumnBlock &lost_earlier)
{
  ColumnBlock basis = product.transposed_times(weighted_trials());
  setting.team.sum(basis.data(), basis.size());
  orthonormalize(basis, setting.team);
  Approximation result{product.times(basis), {}};

  // U η + ζ ∘ (Z η) is a sample of the whole covariance, with the coefficients x on S.
  const std::size_t count = lost_earlier.n_columns();
  const auto drawn = setting.noise.sample(count, random);
  ColumnBlock eta = mixing(count);
  const ColumnBlock x = product.coefficients_of(drawn.coefficients, eta);
  // U η is formed without the mean, beside which weak noise would be lost to rounding.
  std::fill_n(eta.row(n_columns), eta.n_panels(), Lanes{});
  const ColumnBlock of_columns = z * eta;
  ColumnBlock multiplied = lost_earlier * random.signs(count, count, 1 / std::sqrt(count));
  for (std::size_t i = 0; i < z.n_rows(); ++i)
    for (std::size_t panel = 0; panel < eta.n_panels(); ++panel)
      multiplied.row(i)[panel] += of_columns.row(i)[panel] + z(i, n_columns);
  result.lost = times_noise(drawn.fields, std::move(multiplied));
  for (std::size_t i = 0; i < z.n_rows() && setting.keeps_columns; ++i)
    for (std::size_t panel = 0; panel < eta.n_panels(); ++panel)
      result.lost.row(i)[panel] += of_columns.row(i)[panel];

  // The approximation has S Q Qᵀ x of that sample.
  ColumnBlock projection = transposed_product(basis, x);
  projection.scale(-1);
  result.lost.add_product(result.kept, projection);
  return result;
}

} // namespace MicroMacro::internal
