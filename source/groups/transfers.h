#pragma once

#include "groups/mixture.h"

namespace MicroMacro::internal {

/// What the groups give to each other in one stage, by scattering and by *production*. That is
/// fission, with the delayed particles that are set free within the stage.
///
/// Its functions take the moments of all groups, and add to gains. Both are in the order of
/// GroupSites, and may be followed by other values.
class Transfers {
public:
  /// Groups that must be solved together. Only faster ones feed them.
  struct Block {
    IndexRange groups;
    /// False for a single group that does not feed itself.
    bool is_coupled = false;
    bool has_production = false;
  };

  /// The production is multiplied by @p scale, and the stage forgets its start at this @p rate.
  /// @p sites must outlive this object.
  Transfers(const Mixture &mixture, const GroupSites &sites, double rate, double scale,
            bool is_adjoint);

  /// The transfers of the density alone, each lumped onto the unknowns of a @p space.
  Transfers lumped(const DiffusionSpace &space) const;

  /// Adds to the @p gains of group @p to what the groups @p from scatter into it.
  void add_scattering(std::size_t to, IndexRange from, const VectorParts &moments, double *gains,
                      bool only_density = false) const;
  /// Adds to the @p gains of the groups @p to a @p factor times what the groups @p from produce.
  void add_production(IndexRange to, IndexRange from, double factor, const VectorParts &moments,
                      VectorParts &gains) const;
  /// All that these @p groups produce on this rank.
  double production_of(IndexRange groups, const VectorParts &moments) const;

  /// The finest blocks of a range of @p groups, from the fastest on.
  std::vector<Block> blocks(IndexRange groups, bool with_production) const;

  /// For each group, the weights of a further production from that group into itself. Empty if
  /// there is none. The search for α uses it.
  std::vector<SparseField> self_production;

private:
  struct Part {
    std::shared_ptr<const MaterialTable> table;
    SparseField on_sites;
    SparseField on_points;
    std::vector<Production> productions;
  };

  const GroupSites *sites;
  std::vector<Part> parts;
};

} // namespace MicroMacro::internal
