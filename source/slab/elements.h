#pragma once

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/tria.h>

#include <memory>

namespace MicroMacro::internal {

/// A mesh with its degrees of freedom, which a Space distributes.
struct SlabElements {
  /// @p mesh must outlive this object.
  explicit SlabElements(const dealii::Triangulation<1> &mesh)
      : density_dofs(mesh), micro_dofs(mesh),
        mesh_watch(mesh.signals.any_change.connect([this] { mesh_changed = true; }))
  {
  }

  /// Null for a host's mesh.
  std::shared_ptr<const dealii::Triangulation<1>> own_mesh;
  dealii::DoFHandler<1> density_dofs;
  dealii::DoFHandler<1> micro_dofs;
  bool mesh_changed = false;
  boost::signals2::scoped_connection mesh_watch;
};

std::shared_ptr<dealii::Triangulation<1>> make_mesh(const std::vector<double> &vertices);

} // namespace MicroMacro::internal
