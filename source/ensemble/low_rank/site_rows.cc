#include "ensemble/low_rank/site_rows.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

SiteRows::SiteRows(const std::vector<UnknownRole> &roles, std::size_t n_sites)
    : state_size(roles.size()), starts(n_sites + 2)
{
  for (std::uint32_t k = 0; k < roles.size(); ++k)
    if (roles[k].site != UnknownRole::unused) {
      unknowns.push_back(k);
      ++starts[1 + std::min<std::size_t>(roles[k].site, n_sites)];
    }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::stable_sort(unknowns.begin(), unknowns.end(),
                   [&](std::uint32_t a, std::uint32_t b) { return roles[a].site < roles[b].site; });
}

void SiteRows::gather(const std::vector<Panel> &panels, ColumnBlock &block) const
{
  for (std::size_t i = 0; i < size(); ++i)
    for (std::size_t panel = 0; panel < panels.size(); ++panel)
      block.row(i)[panel] = panels[panel][unknowns[i]];
}

void SiteRows::scatter(const ColumnBlock &block, std::vector<Panel> &panels) const
{
  panels.resize(block.n_panels());
  for (Panel &panel : panels)
    panel.resize(state_size);
  for (std::size_t i = 0; i < size(); ++i)
    for (std::size_t panel = 0; panel < panels.size(); ++panel)
      panels[panel][unknowns[i]] = block.row(i)[panel];
}

} // namespace MicroMacro::internal
