#include "mesh/partition.h"

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

#include <set>

namespace MicroMacro::internal {

std::vector<unsigned> partition(const CellGraph &graph, const Communicator &team)
{
  std::vector<unsigned> ranks(graph.n_cells);
  if (team.size() == 1)
    return ranks;
#ifdef DEAL_II_WITH_METIS
  if (team.is_root()) {
    dealii::DynamicSparsityPattern entries(graph.n_cells);
    for (const auto &[cell, other] : graph.neighbours) {
      entries.add(cell, other);
      entries.add(other, cell);
    }
    dealii::SparsityPattern pattern;
    pattern.copy_from(entries);
    dealii::SparsityTools::partition(pattern, team.size(), ranks);
  }
  team.share(ranks);
#endif
  // METIS may leave a rank empty on a tiny mesh, and deal.II may have been built without it.
  if (std::set(ranks.begin(), ranks.end()).size() < team.size())
    for (std::size_t cell = 0; cell < ranks.size(); ++cell)
      ranks[cell] = cell * team.size() / ranks.size();
  return ranks;
}

} // namespace MicroMacro::internal
