#pragma once

#include "slab/grid.h"

#include <memory>

namespace MicroMacro::internal {

/// deal.II's objects, which slab/elements.h defines for the few files that need its headers.
struct SlabElements;

std::shared_ptr<SlabElements> elements_between(const std::vector<double> &vertices);

/// The finite elements on a mesh: FE_Q(p) for ρ, and discontinuous ones of degree p − 1 for g.
///
/// Degrees of freedom are numbered from left to right, like the nodes and points of the Grid. On a
/// periodic mesh the last one of ρ is a copy of the first.
class Space {
public:
  Space(std::shared_ptr<SlabElements> on_mesh, unsigned degree, bool periodic);

  const Grid &grid() const { return assembled; }
  /// Throws if the mesh has changed since.
  const SlabElements &elements() const;

private:
  std::shared_ptr<SlabElements> deal_objects;
  Grid assembled;
};

} // namespace MicroMacro::internal
