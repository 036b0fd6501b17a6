#pragma once

#include "slab/grid.h"

#include <memory>

namespace MicroMacro::internal {

/// deal.II's objects. slab/elements.h defines them, for the few files that need deal.II's headers.
struct SlabElements;

std::shared_ptr<SlabElements> elements_between(const std::vector<double> &vertices);

/// Sets up the finite elements of a slab with deal.II, and assembles its grid from them. They are
/// FE_Q(p) for ρ, and discontinuous elements of degree p − 1 for g.
///
/// Degrees of freedom are numbered from left to right, like the nodes and points of the grid. On a
/// periodic mesh the last one of ρ is a copy of the first.
class SlabAssembly {
public:
  SlabAssembly(std::shared_ptr<SlabElements> on_mesh, unsigned degree, bool periodic);

  const SlabGrid &grid() const { return assembled; }
  /// deal.II's objects. Throws an InputError if the host has changed its mesh since they were made.
  const SlabElements &elements() const;

private:
  std::shared_ptr<SlabElements> deal_objects;
  SlabGrid assembled;
};

} // namespace MicroMacro::internal
