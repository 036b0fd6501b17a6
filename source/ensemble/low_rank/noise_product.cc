#include "ensemble/low_rank/noise_product.h"

#include "machine/lane_arithmetic.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// The small matrices of this many sites are held at once.
constexpr std::size_t sites_at_once = 24;

/// The energy that a pair must exceed, so that there are at most @p most_pairs.
double least_energy(const std::vector<double> &mean_squares, const std::vector<double> &squares,
                    std::size_t most_pairs)
{
  std::vector<double> energies;
  for (const double of_mode : mean_squares)
    for (const double of_column : squares)
      energies.push_back(of_mode * of_column);
  if (energies.size() <= most_pairs)
    return 0;
  std::nth_element(energies.begin(), energies.begin() + most_pairs, energies.end(),
                   std::greater<>());
  return energies[most_pairs];
}

} // namespace

NoiseProduct::NoiseProduct(const SiteRows &rows, const FactorModes &noise, const ColumnBlock &z,
                           const std::vector<double> &squares, const Choice &choice)
    : rows(rows), modes(noise.modes), z(z),
      n_kept(choice.keeps_columns ? choice.n_columns : 0), starts{n_kept}
{
  const double least = least_energy(noise.mean_squares, squares, choice.most_pairs);
  for (const double of_column : squares)
    starts.push_back(starts.back() +
                     std::count_if(noise.mean_squares.begin(), noise.mean_squares.end(),
                                   [&](double of_mode) { return of_mode * of_column > least; }));
}

ColumnBlock NoiseProduct::transposed_times(const ColumnBlock &states) const
{
  const std::size_t width = starts.size() - 1;
  const std::size_t n_panels = states.n_panels();
  ColumnBlock result(starts.back(), states.n_columns());
  // The rows go by (column of Z, site).
  ColumnBlock at_sites(width * (sites_at_once + 1), states.n_columns());
  const std::size_t stride = at_sites.stride() * (sites_at_once + 1);
  const std::vector<Lanes> ones(panels_for(sites_at_once), by_lanes([](std::size_t) { return 1; }));
  for (std::size_t first = 0; first < rows.n_sites(); first += sites_at_once) {
    const std::size_t count = std::min(sites_at_once, rows.n_sites() - first);
    for (std::size_t site = first; site < first + count; ++site)
      multiply_transposed(rows_from(z, rows.first(site)), rows_from(states, rows.first(site)),
                          {at_sites.row(site - first), stride}, {width, rows.count(site), n_panels},
                          false);
    for (std::size_t j = 0; j < width; ++j) {
      const auto of_column = rows_from(at_sites, j * (sites_at_once + 1));
      if (j < n_kept)
        multiply({ones.data(), 0}, of_column, target_from(result, j), {1, count, n_panels}, true);
      multiply_transposed(rows_from(modes, first), of_column, target_from(result, starts[j]),
                          {n_pairs(j), count, n_panels}, true);
    }
  }
  return result;
}

ColumnBlock NoiseProduct::times(const ColumnBlock &coefficients) const
{
  const std::size_t width = starts.size() - 1;
  const std::size_t n_panels = coefficients.n_panels();
  ColumnBlock result(rows.size(), coefficients.n_columns());
  // The rows go by (site, column of Z).
  const std::size_t height = width | 1U;
  ColumnBlock at_sites(sites_at_once * height, coefficients.n_columns());
  for (std::size_t first = 0; first < rows.n_sites(); first += sites_at_once) {
    const std::size_t count = std::min(sites_at_once, rows.n_sites() - first);
    for (std::size_t j = 0; j < width; ++j) {
      for (std::size_t site = 0; site < count && j < n_kept; ++site)
        std::copy_n(coefficients.row(j), n_panels, at_sites.row(site * height + j));
      multiply(rows_from(modes, first), rows_from(coefficients, starts[j]),
               {at_sites.row(j), height * at_sites.stride()}, {count, n_pairs(j), n_panels},
               j < n_kept);
    }
    for (std::size_t site = first; site < first + count; ++site)
      multiply(rows_from(z, rows.first(site)), rows_from(at_sites, (site - first) * height),
               target_from(result, rows.first(site)), {rows.count(site), width, n_panels}, false);
  }
  return result;
}

ColumnBlock NoiseProduct::coefficients_of(const ColumnBlock &xi, const ColumnBlock &eta) const
{
  ColumnBlock x(starts.back(), eta.n_columns());
  for (std::size_t j = 0; j + 1 < starts.size(); ++j) {
    if (j < n_kept)
      std::copy_n(eta.row(j), x.n_panels(), x.row(j));
    for (std::size_t k = 0; k < n_pairs(j); ++k)
      for (std::size_t panel = 0; panel < x.n_panels(); ++panel)
        x.row(starts[j] + k)[panel] = xi.row(k)[panel] * eta.row(j)[panel];
  }
  return x;
}

} // namespace MicroMacro::internal
