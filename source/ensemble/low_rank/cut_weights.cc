#include "ensemble/low_rank/cut_weights.h"

#include "machine/lane_arithmetic.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The inverse of a smaller energy could overflow.
constexpr double least_energy_of_part = 1e-280;

std::vector<double> second_moments(const ColumnBlock &z)
{
  std::vector<double> moments(z.n_rows());
  for (std::size_t i = 0; i < z.n_rows(); ++i) {
    Lanes squares{};
    for (std::size_t panel = 0; panel < z.n_panels(); ++panel)
      squares += z.row(i)[panel] * z.row(i)[panel];
    moments[i] = std::reduce(squares.values, squares.values + n_lanes);
  }
  return moments;
}

/// For each row, the weighted mean of the @p moments over its site.
std::vector<double> means_over_sites(const SiteRows &rows, const std::vector<double> &weights,
                                     const std::vector<double> &moments)
{
  std::vector<double> means(rows.size());
  for (std::size_t site = 0; site < rows.n_sites(); ++site) {
    const std::size_t first = rows.first(site);
    const double *own = weights.data() + first;
    const double *end = own + rows.count(site);
    if (const double weight = std::reduce(own, end); weight > 0)
      std::fill_n(&means[first], rows.count(site),
                  std::transform_reduce(own, end, &moments[first], 0.) / weight);
  }
  return means;
}

} // namespace

CutWeights::CutWeights(const Space &space, const std::vector<UnknownRole> &roles,
                       const SiteRows &rows, const ColumnBlock &z, double contrast)
{
  const Communicator &team = space.team();
  const std::size_t n_parts = space.n_groups() + 1;
  const auto part_of = [&](std::size_t row) { return roles[rows.unknowns[row]].part; };
  for (const std::uint32_t unknown : rows.unknowns)
    of_rows.push_back(roles[unknown].weight);
  const auto moments = second_moments(z);

  if (contrast < 1) {
    const auto means = means_over_sites(rows, of_rows, moments);
    std::vector<double> largest(n_parts, least_energy_of_part);
    for (std::size_t i = 0; i < rows.size(); ++i)
      largest[part_of(i)] = std::max(largest[part_of(i)], means[i]);
    for (double &of_part : largest)
      of_part = team.maximum(of_part);
    for (std::size_t i = 0; i < rows.size(); ++i)
      of_rows[i] /= std::max(means[i] / largest[part_of(i)], contrast);
  }

  std::vector<double> energies(n_parts);
  for (std::size_t i = 0; i < rows.size(); ++i)
    energies[part_of(i)] += of_rows[i] * moments[i];
  team.sum(energies.data(), n_parts);
  ColumnBlock sums(1, z.n_columns());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double energy = energies[part_of(i)];
    of_rows[i] = energy > least_energy_of_part ? of_rows[i] / energy : 0;
    for (std::size_t panel = 0; panel < z.n_panels(); ++panel)
      sums.row(0)[panel] += of_rows[i] * z.row(i)[panel] * z.row(i)[panel];
  }
  squares.assign(sums.data(), sums.data() + z.n_columns());
  team.sum(squares.data(), squares.size());
}

} // namespace MicroMacro::internal
