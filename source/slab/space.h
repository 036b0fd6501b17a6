#pragma once

#include "slab/grid.h"

#include <memory>

namespace dealii {
template <int dim, int spacedim>
class Triangulation;
template <int dim, int spacedim>
class DoFHandler;
} // namespace dealii

namespace MicroMacro::internal {

/// The finite elements on a mesh: FE_Q(p) for ρ, and discontinuous ones of degree p − 1 for g.
///
/// Degrees of freedom are numbered from left to right, like the nodes and points of the Grid. On a
/// periodic mesh the last one of ρ is a copy of the first.
class Space {
public:
  /// @p mesh must outlive this object.
  Space(const dealii::Triangulation<1, 1> &mesh, unsigned degree, bool periodic);
  ~Space();

  const Grid &grid() const;

  /// These two throw if the mesh has changed since.
  const dealii::DoFHandler<1, 1> &density_dofs() const;
  const dealii::DoFHandler<1, 1> &micro_dofs() const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace MicroMacro::internal
