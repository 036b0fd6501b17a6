#pragma once

#include "algebra/column_block.h"
#include "ensemble/moments/column_view.h"

namespace MicroMacro::internal {

/// The order of the unknowns in the rows of a ColumnBlock. Those that share the noise of a site
/// stand together, and those without noise come last, as if they had one more site.
class SiteRows {
public:
  SiteRows(const std::vector<UnknownRole> &roles, std::size_t n_sites);

  std::size_t size() const { return unknowns.size(); }
  /// The number of sites, with that of the unknowns without noise.
  std::size_t n_sites() const { return starts.size() - 1; }
  std::size_t first(std::size_t site) const { return starts[site]; }
  std::size_t count(std::size_t site) const { return starts[site + 1] - starts[site]; }

  /// Copies the @p panels into the first columns of a @p block.
  void gather(const std::vector<Panel> &panels, ColumnBlock &block) const;
  /// Replaces the @p panels by those of the @p block.
  void scatter(const ColumnBlock &block, std::vector<Panel> &panels) const;

  /// The index in the state of the unknown of each row.
  std::vector<std::uint32_t> unknowns;

private:
  std::size_t state_size;
  std::vector<std::size_t> starts;
};

} // namespace MicroMacro::internal
