#include "groups/material_table.h"

#include <numeric>

namespace MicroMacro::internal {
namespace {

Band reversed_band(const Band &band, std::size_t n_groups)
{
  std::vector<double> whole(n_groups);
  std::copy(band.values.begin(), band.values.end(), whole.rbegin() + band.first);
  return Band(whole);
}

} // namespace

MaterialTable::MaterialTable(const Material &material, const std::vector<std::size_t> &groups,
                             unsigned degree)
    : within(degree + 1, std::vector<double>(groups.size())),
      transfers(degree + 1, std::vector<Band>(groups.size())), outflow(groups.size())
{
  // A kernel needs a gap, so its moments stay this far below σ.
  constexpr double greatest_moment = 0.999;
  const auto of_groups = [&](const std::vector<double> &values, double factor = 1) {
    std::vector<double> own(groups.size());
    for (std::size_t g = 0; g < own.size() && !values.empty(); ++g)
      own[g] = factor * values[groups[g]];
    return own;
  };
  for (std::size_t l = 0; l <= degree && l < material.scattering.size(); ++l)
    for (std::size_t to = 0; to < groups.size(); ++to) {
      std::vector<double> row(groups.size());
      for (std::size_t from = 0; from < groups.size(); ++from)
        row[from] = material.scattering[l][groups[from]][groups[to]];
      const double bound = greatest_moment * within[0][to];
      within[l][to] = l == 0 ? std::max(0., row[to]) : std::clamp(row[to], -bound, bound);
      row[to] -= within[l][to];
      transfers[l][to] = Band(row);
      if (l == 1)
        std::transform(row.begin(), row.end(), outflow.begin(), outflow.begin(), std::plus<>());
    }
  removal = of_groups(material.total);
  std::transform(removal.begin(), removal.end(), within[0].begin(), removal.begin(),
                 std::minus<>());
  for (const double speed : of_groups(material.speeds))
    slowness.push_back(speed > 0 ? 1 / speed : 0);
  for (const FissionTerm &term : material.fission_terms)
    if (const Band production(of_groups(term.production)); !production.values.empty())
      productions.push_back(
          {production,
           Band(of_groups(term.spectrum,
                          1 / std::accumulate(term.spectrum.begin(), term.spectrum.end(), 0.))),
           term.decay_rate});
}

MaterialTable MaterialTable::adjoint() const
{
  const std::size_t n = removal.size();
  MaterialTable other = *this;
  for (std::size_t l = 0; l < transfers.size(); ++l) {
    std::vector rows(n, std::vector<double>(n));
    for (std::size_t to = 0; to < n; ++to)
      for (auto [from, end] = transfers[l][to].within({0, n}); from < end; ++from)
        rows[n - 1 - from][n - 1 - to] = transfers[l][to][from];
    other.transfers[l] = std::vector<Band>(rows.begin(), rows.end());
    std::reverse(other.within[l].begin(), other.within[l].end());
  }
  for (auto *list : {&other.removal, &other.outflow, &other.slowness})
    std::reverse(list->begin(), list->end());
  for (Production &term : other.productions)
    term = {reversed_band(term.spectrum, n), reversed_band(term.cross_section, n), term.decay_rate};
  return other;
}

} // namespace MicroMacro::internal
