#include "ensemble/low_rank/factor_modes.h"

#include "algebra/orthogonal_columns.h"
#include "machine/lane_arithmetic.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The factorization ends once no site has more than this share of the largest variance left.
constexpr double negligible_remainder = 1e-12;

double dot_of_row(const ColumnBlock &block, std::size_t row, const std::vector<double> &factors)
{
  return std::transform_reduce(factors.begin(), factors.end(),
                               reinterpret_cast<const double *>(block.row(row)), 0.);
}

} // namespace

FactorModes::FactorModes(const NoiseField &noise, const FactorLaw &law, std::size_t most_modes,
                         const std::vector<double> &site_weights, const Communicator &team)
    : law(law), noise(noise), team(team)
{
  const ColumnBlock cholesky = factorize(most_modes);
  const auto directions = singular_directions(cholesky, site_weights, team);
  rotation = directions.vectors;
  modes = cholesky * rotation;
  const double total = team.sum(std::reduce(site_weights.begin(), site_weights.end()));
  for (const double square : directions.squares)
    mean_squares.push_back(square / total);
}

ColumnBlock FactorModes::increments(const ColumnBlock &normals, double variance_weight) const
{
  NoiseBuffers buffers = noise.make_buffers();
  ColumnBlock sums(buffers.factor.size() + 1, normals.n_columns());
  for (std::size_t panel = 0; panel < normals.n_panels(); ++panel) {
    for (std::size_t k = 0; k < normals.n_rows(); ++k)
      buffers.normals[k] = normals.row(k)[panel];
    noise.make_factor({law.step, 0, variance_weight, false}, buffers);
    for (std::size_t site = 0; site < buffers.factor.size(); ++site)
      sums.row(site)[panel] = buffers.factor[site];
  }
  return sums;
}

ColumnBlock FactorModes::factorize(std::size_t most_modes)
{
  const std::size_t n_modes = noise.n_modes();
  ColumnBlock unit_normals(n_modes, n_modes);
  for (std::size_t k = 0; k < n_modes; ++k)
    unit_normals(k, k) = 1;
  const ColumnBlock table = increments(unit_normals, 0);
  const auto of_factor = [&](double covariance) {
    return law.exponential ? std::expm1(covariance) : covariance;
  };

  std::vector<double> remainders;
  for (const double variance : noise.variance())
    remainders.push_back(of_factor(law.step * variance));
  const double least = negligible_remainder * of_factor(law.step * noise.largest_variance());
  // The sums of squares that follow must stay finite too.
  if (!std::isfinite(least * least))
    throw RunError("the values stopped being finite in the covariance of one step's noise; lower "
                   "Noise/Amplitude or Time/Step");
  ColumnBlock factor(table.n_rows(), most_modes);
  while (pivots.size() < most_modes) {
    const std::size_t k = pivots.size();
    const std::size_t site =
        std::max_element(remainders.begin(), remainders.end()) - remainders.begin();
    const double largest = team.maximum(remainders[site]);
    if (!(largest > least))
      break;
    const bool is_owner =
        team.minimum(remainders[site] == largest ? team.rank() : team.size()) == team.rank();
    pivots.push_back(is_owner ? std::optional(site) : std::nullopt);
    const auto row_at_pivot = [&](const ColumnBlock &block, std::size_t size) {
      std::vector<double> row(size);
      for (std::size_t j = 0; j < size && is_owner; ++j)
        row[j] = block(site, j);
      team.sum(row.data(), size);
      return row;
    };
    const auto modes_at_pivot = row_at_pivot(table, n_modes);
    auto &earlier = triangle.emplace_back(row_at_pivot(factor, k));
    for (std::size_t i = 0; i < remainders.size(); ++i) {
      factor(i, k) =
          (of_factor(dot_of_row(table, i, modes_at_pivot)) - dot_of_row(factor, i, earlier)) /
          std::sqrt(largest);
      remainders[i] -= factor(i, k) * factor(i, k);
    }
    earlier.push_back(std::sqrt(largest));
  }

  ColumnBlock used(factor.n_rows(), pivots.size());
  for (std::size_t i = 0; i < used.n_rows(); ++i)
    std::copy_n(factor.row(i), used.n_panels(), used.row(i));
  return used;
}

/// A draw of ζ gives what the modes lack. Its part on the modes is replaced, since strong noise has
/// its variance in rare draws, which a few samples would miss.
FactorModes::Sample FactorModes::sample(std::size_t count, RandomColumns &random) const
{
  Sample drawn{
      increments(random.normals(noise.n_modes(), count), law.exponential ? law.variance_weight : 0),
      random.normals(size(), count)};
  if (law.exponential)
    std::transform(drawn.fields.data(), drawn.fields.data() + drawn.fields.size(),
                   drawn.fields.data(), [](double exponent) { return std::expm1(exponent); });
  ColumnBlock change = coefficients_of(drawn.fields);
  std::transform(change.data(), change.data() + change.size(), drawn.coefficients.data(),
                 change.data(), [](double own, double wanted) { return wanted - own; });
  drawn.fields.add_product(modes, change);
  return drawn;
}

/// The remainder of Γ vanishes at the pivots, so the values there give the coefficients.
ColumnBlock FactorModes::coefficients_of(const ColumnBlock &fields) const
{
  ColumnBlock at_pivots(size(), fields.n_columns());
  for (std::size_t k = 0; k < size(); ++k)
    if (const auto &site = pivots[k])
      std::copy_n(fields.row(*site), at_pivots.n_panels(), at_pivots.row(k));
  team.sum(at_pivots.data(), at_pivots.size());
  for (std::size_t k = 0; k < size(); ++k)
    for (std::size_t panel = 0; panel < at_pivots.n_panels(); ++panel) {
      Lanes &value = at_pivots.row(k)[panel];
      for (std::size_t j = 0; j < k; ++j)
        value -= triangle[k][j] * at_pivots.row(j)[panel];
      value = value / triangle[k][k];
    }
  return transposed_product(rotation, at_pivots);
}

} // namespace MicroMacro::internal
