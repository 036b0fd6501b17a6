#pragma once

#include "mesh/locator.h"
#include "sweep/sweep_plan.h"

#include <micromacro/space/model.h>

namespace MicroMacro::internal {

/// Sources that each lie at one place. Each gives the nodes of its cell or face the values of their
/// shape functions there, which keeps its strength and its place. All ranks of the team make these.
class PointLoads {
public:
  PointLoads() = default;

  /// Point sources, as a source at the points. Throws an InputError if one lies outside the mesh.
  static PointLoads in_cells(const DomainGrid &grid, const std::vector<PointSource> &sources);
  /// Pencils, as a current through a unit area at the wall points of the @p plan. @p faces has the
  /// first wall point of each face that they may enter. Throws an InputError if one lies on none.
  static PointLoads on_walls(const DomainGrid &grid, const SweepPlan &plan,
                             const std::vector<std::size_t> &faces,
                             const std::vector<PointSource> &pencils);

  bool empty() const { return sources.empty(); }
  /// Adds the loads at a @p time to the @p values.
  void add_to(std::vector<double> &values, double time) const;

private:
  const char *key = "";
  std::vector<PointSource> sources;
  /// For each source, the indices of its values, and those values for the strength 1.
  std::vector<NodeWeights> shares;
};

/// The values at the points of a source of strength 1 at a @p place. The cells that meet there
/// share it equally. Throws an InputError on @p key if it lies outside the mesh. All ranks of the
/// team call this.
NodeWeights unit_source_at(const DomainGrid &grid, const Locator &locator, const Position &place,
                           const std::string &key);

} // namespace MicroMacro::internal
