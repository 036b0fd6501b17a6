#include "driver/host/host_session.h"
#include "driver/slab_geometry.h"
#include "mesh/axis.h"
#include "slab/elements.h"

#include <micromacro/driver/solver.h>

namespace MicroMacro {

using namespace internal;

struct Solver::Implementation {
  /// The factory of the slab, which the session owns.
  const SlabGeometry &geometry;
};

Solver::Solver(const dealii::Triangulation<1, 1> &mesh, const Settings &settings,
               MPI_Comm communicator)
{
  auto geometry = std::make_unique<SlabGeometry>(
      mesh.n_active_cells(), [&mesh] { return std::make_shared<SlabElements>(mesh); });
  implementation = std::make_unique<Implementation>(Implementation{*geometry});
  session = std::make_unique<HostSession>(settings, std::move(geometry), communicator);
}

Solver::Solver(double left, double right, const Settings &settings, MPI_Comm communicator)
{
  const MeshSettings mesh{left, right};
  auto geometry = std::make_unique<SlabGeometry>(
      mesh.cells, [mesh] { return elements_between(mesh_vertices(mesh)); });
  implementation = std::make_unique<Implementation>(Implementation{*geometry});
  session = std::make_unique<HostSession>(settings, std::move(geometry), communicator);
}

Solver::Solver(Solver &&) noexcept = default;
Solver &Solver::operator=(Solver &&) noexcept = default;
Solver::~Solver() = default;

const dealii::Triangulation<1, 1> &Solver::mesh() const
{
  return density_dof_handler().get_triangulation();
}

std::vector<std::vector<double>>
Solver::sensitivity(const std::function<Problem(double)> &problem_at, double value) const
{
  return SolverBase::sensitivity(problem_at, value);
}

const dealii::DoFHandler<1, 1> &Solver::density_dof_handler() const
{
  return implementation->geometry.slab().assembly.elements().density_dofs;
}

const dealii::DoFHandler<1, 1> &Solver::flux_dof_handler() const
{
  return implementation->geometry.slab().assembly.elements().micro_dofs;
}

const std::vector<double> &Solver::velocities() const
{
  return implementation->geometry.slab().equation.velocities.v;
}

const std::vector<double> &Solver::velocity_weights() const
{
  return implementation->geometry.slab().equation.velocities.weights;
}

} // namespace MicroMacro
