#include "groups/precursors.h"

namespace MicroMacro::internal {

Precursors::Precursors(const Mixture &mixture, std::size_t n_sites) : n_sites(n_sites)
{
  for (const Mixture::Part &part : mixture.parts)
    for (const Production &term : part.table->productions)
      if (std::isfinite(term.decay_rate) && kind_of(term) == kinds.size())
        kinds.push_back(term);
}

/// The number of kinds if the @p term is of none.
std::size_t Precursors::kind_of(const Production &term) const
{
  return std::find_if(kinds.begin(), kinds.end(),
                      [&](const Production &kind) {
                        return kind.decay_rate == term.decay_rate &&
                               kind.spectrum.first == term.spectrum.first &&
                               kind.spectrum.values == term.spectrum.values;
                      }) -
         kinds.begin();
}

void Precursors::add_decays(const double *start, double rate, VectorParts &gains) const
{
  for (const Production &kind : kinds) {
    for (auto [g, end] = kind.spectrum.within({0, gains.size()}); g < end; ++g) {
      gains[g].resize(n_sites);
      const double share = rate * kind.share_at(rate) * kind.spectrum[g];
      for (std::size_t site = 0; site < n_sites; ++site)
        gains[g][site] += share * start[site];
    }
    start += n_sites;
  }
}

void Precursors::solve(const Mixture &mixture, const VectorParts &moments, double rate,
                       double scale, double *values) const
{
  for (std::size_t kind = 0; kind < kinds.size(); ++kind)
    for (std::size_t site = 0; site < n_sites; ++site)
      values[kind * n_sites + site] *= rate / (rate + kinds[kind].decay_rate);
  for (const Mixture::Part &part : mixture.parts)
    for (const Production &term : part.table->productions)
      if (const std::size_t kind = kind_of(term); kind < kinds.size())
        part.on_sites.for_each_sum(term.cross_section, {0, part.table->removal.size()}, moments, 0,
                                   [&](std::size_t first, std::size_t count, const double *sums) {
                                     for (std::size_t k = 0; k < count; ++k)
                                       values[kind * n_sites + first + k] +=
                                           scale / (rate + term.decay_rate) * sums[k];
                                   });
}

} // namespace MicroMacro::internal
