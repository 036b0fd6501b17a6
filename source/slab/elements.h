#pragma once

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/tria.h>

#include <memory>

namespace MicroMacro::internal {

/// deal.II's mesh and degrees of freedom for a slab. A SlabAssembly distributes them.
struct SlabElements {
  /// @p mesh must outlive this object.
  explicit SlabElements(const dealii::Triangulation<1> &mesh)
      : density_dofs(mesh), micro_dofs(mesh),
        mesh_watch(mesh.signals.any_change.connect([this] { mesh_changed = true; }))
  {
  }

  /// The mesh, if it is our own. Null for a host's mesh.
  std::shared_ptr<const dealii::Triangulation<1>> own_mesh;
  dealii::DoFHandler<1> density_dofs;
  dealii::DoFHandler<1> micro_dofs;
  bool mesh_changed = false;
  boost::signals2::scoped_connection mesh_watch;
};

std::shared_ptr<dealii::Triangulation<1>> make_mesh(const std::vector<double> &vertices);

} // namespace MicroMacro::internal
