#include "groups/transfers.h"

#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The factor that turns @p b into @p a, or 0 if there is none.
double ratio_of_bands(const Band &a, const Band &b)
{
  constexpr double rounding = 1e-14;
  const double ratio = a.values[0] / b.values[0];
  const auto agree = [&](double x, double y) {
    return std::abs(x - ratio * y) <= rounding * std::abs(x);
  };
  return a.first == b.first && std::equal(a.values.begin(), a.values.end(), b.values.begin(),
                                          b.values.end(), agree)
             ? ratio
             : 0;
}

/// The terms of a @p table with their shares in their spectra. Those whose cross sections are
/// multiples of each other, as those of delayed families mostly are, become one.
std::vector<Production> merged_productions(const MaterialTable &table, double rate, double scale)
{
  std::vector<Production> merged;
  std::vector<std::vector<double>> spectra;
  for (std::size_t j = 0; j < table.productions.size() && scale != 0; ++j) {
    const Production &term = table.productions[j];
    std::size_t k = 0;
    while (k < merged.size() && ratio_of_bands(term.cross_section, merged[k].cross_section) == 0)
      ++k;
    if (k == merged.size()) {
      merged.push_back(term);
      spectra.emplace_back(table.removal.size());
    }
    const double factor =
        scale * term.share_at(rate) * ratio_of_bands(term.cross_section, merged[k].cross_section);
    for (auto [g, end] = term.spectrum.within({0, spectra[k].size()}); g < end; ++g)
      spectra[k][g] += factor * term.spectrum[g];
    merged[k].spectrum = Band(spectra[k]);
  }
  return merged;
}

} // namespace

Transfers::Transfers(const Mixture &mixture, const GroupSites &sites, double rate, double scale,
                     bool is_adjoint)
    : sites(&sites)
{
  for (const Mixture::Part &given : mixture.parts) {
    const auto table =
        is_adjoint ? std::make_shared<MaterialTable>(given.table->adjoint()) : given.table;
    auto weights = sites.degrees.empty() ? std::vector<double>() : given.factor.dense();
    std::transform(weights.begin(), weights.end(), sites.masses.begin(), weights.begin(),
                   std::multiplies<>());
    parts.push_back(
        {table, given.on_sites, SparseField(weights), merged_productions(*table, rate, scale)});
  }
}

Transfers Transfers::lumped(const DiffusionSpace &space) const
{
  Transfers coarse = *this;
  for (Part &part : coarse.parts) {
    part.on_sites = SparseField(space.restricted(part.on_sites.dense().data()));
    part.on_points = {};
  }
  for (SparseField &weights : coarse.self_production)
    weights = SparseField(space.restricted(weights.dense().data()));
  return coarse;
}

void Transfers::add_scattering(std::size_t to, IndexRange from, const VectorParts &moments,
                               double *gains, bool only_density) const
{
  const auto add = [&](const SparseField &weights, const Band &row, std::size_t offset) {
    weights.for_each_sum(row, from, moments, offset,
                         [&](std::size_t first, std::size_t count, const double *sums) {
                           for (std::size_t k = 0; k < count; ++k)
                             gains[offset + first + k] += sums[k];
                         });
  };
  for (const Part &part : parts) {
    add(part.on_sites, part.table->transfers[0][to], 0);
    for (std::size_t k = 0; k < sites->degrees.size() && !only_density; ++k)
      add(part.on_points, part.table->transfers[sites->degrees[k]][to], sites->first_of_moment(k));
  }
}

void Transfers::add_production(IndexRange to, IndexRange from, double factor,
                               const VectorParts &moments, VectorParts &gains) const
{
  for (const Part &part : parts)
    for (const Production &term : part.productions)
      if (const IndexRange born = term.spectrum.within(to); born.size() > 0)
        part.on_sites.for_each_sum(term.cross_section, from, moments, 0,
                                   [&](std::size_t first, std::size_t count, const double *sums) {
                                     for (std::size_t g = born.first; g < born.end; ++g) {
                                       const double share = factor * term.spectrum[g];
                                       for (std::size_t k = 0; k < count; ++k)
                                         gains[g][first + k] += share * sums[k];
                                     }
                                   });
  for (std::size_t g = std::max(to.first, from.first);
       g < std::min({to.end, from.end, self_production.size()}); ++g)
    self_production[g].for_each_piece(
        [&](std::size_t first, std::size_t count, const double *weights) {
          for (std::size_t k = 0; k < count; ++k)
            gains[g][first + k] += factor * weights[k] * moments[g][first + k];
        });
}

double Transfers::production_of(IndexRange groups, const VectorParts &moments) const
{
  double sum = 0;
  for (const Part &part : parts)
    for (const Production &term : part.productions) {
      const double share =
          std::accumulate(term.spectrum.values.begin(), term.spectrum.values.end(), 0.);
      part.on_sites.for_each_sum(term.cross_section, groups, moments, 0,
                                 [&](std::size_t /*first*/, std::size_t count, const double *sums) {
                                   sum += share * std::accumulate(sums, sums + count, 0.);
                                 });
    }
  for (std::size_t g = groups.first; g < std::min(groups.end, self_production.size()); ++g)
    sum += self_production[g].dot(moments[g].data());
  return sum;
}

std::vector<Transfers::Block> Transfers::blocks(IndexRange groups, bool with_production) const
{
  // For each group, the end of those that feed it, and of those that do so by production.
  std::vector<std::size_t> feeders(groups.end);
  std::vector<std::size_t> producers(groups.end);
  const auto end_of_band = [&](const Band &row) {
    return row.within(groups).size() > 0 ? row.within(groups).end : 0;
  };
  for (const Part &part : parts) {
    for (const auto &rows : part.table->transfers)
      for (std::size_t g = groups.first; g < groups.end; ++g)
        feeders[g] = std::max(feeders[g], end_of_band(rows[g]));
    if (!with_production)
      continue;
    for (const Production &term : part.productions)
      for (auto [g, end] = term.spectrum.within(groups); g < end; ++g)
        producers[g] = std::max(producers[g], end_of_band(term.cross_section));
  }
  std::vector<Block> all;
  for (std::size_t g = groups.first; g < groups.end; ++g) {
    if (all.empty() || all.back().groups.end == g)
      all.push_back({{g, g + 1}});
    Block &block = all.back();
    block.groups.end = std::max({block.groups.end, feeders[g], producers[g]});
    block.has_production = block.has_production || producers[g] > block.groups.first;
    block.is_coupled = block.is_coupled || std::max(feeders[g], producers[g]) > g;
  }
  return all;
}

} // namespace MicroMacro::internal
