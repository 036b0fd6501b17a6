#pragma once

#include <micromacro/driver/solver_base.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria.h>

#include <mpi.h>

namespace MicroMacro {

/// The solver for two and three dimensions. SolverBase has the functions that step and run it.
///
/// The scheme is always Scheme::implicit. Write coefficients with Coefficient::from(), and give the
/// walls of a mesh that is no box in Boundary::ids.
///
/// A mesh may be distributed. All its ranks then make each call, with the same arguments, and
/// vectors on density_dof_handler() have a rank's locally owned entries, in ascending order.
template <int dim>
class DomainSolver : public SolverBase {
public:
  /// @p mesh has quadrilaterals or hexahedra, which follow its manifolds and may have hanging
  /// nodes. Or it has straight triangles or tetrahedra, for the degrees 1 and 2. It must outlive
  /// the solver, and change only through execute_coarsening_and_refinement(). The ranks of @p
  /// communicator share the realizations, and each has the same mesh, or its part of one that is
  /// distributed alike. The default stands for the ranks of the mesh.
  DomainSolver(const dealii::Triangulation<dim> &mesh, const Settings &settings,
               MPI_Comm communicator = MPI_COMM_SELF);
  /// Takes over another solver.
  DomainSolver(DomainSolver &&) noexcept;
  /// Takes over another solver.
  DomainSolver &operator=(DomainSolver &&) noexcept;
  /// Frees the PETSc objects, so it should run before MPI ends.
  ~DomainSolver();

  /// Refines and coarsens the flagged cells of the solver's own @p mesh, in the place of the mesh's
  /// function of this name. The path goes on from its present state, with the same mass. The
  /// coefficients are sampled anew, and density_dof_handler() gets the new degrees of freedom.
  ///
  /// Throws an InputError, and leaves the mesh as it is, if that has simplices, is neither serial
  /// nor a `parallel::distributed::Triangulation`, or is distributed while a field_coefficient()
  /// exists.
  void execute_coarsening_and_refinement(dealii::Triangulation<dim> &mesh);

  /// The mesh that the solver runs on: the host's, or the one that a tolerance has chosen.
  const dealii::Triangulation<dim> &mesh() const;

  /// The path's f for one of directions(), laid out like the density. It leaves out a beam. Throws
  /// an InputError if uncollided particles have directions of their own.
  std::vector<double> distribution(std::size_t direction) const;

  /// `FE_Q` of the degree of the settings, or on simplices `FE_SimplexP_Bubbles`, for ρ and for
  /// each component of the flux. Fields on it have their interpolated values at hanging nodes.
  const dealii::DoFHandler<dim> &density_dof_handler() const;
  /// The mapping from the unit cell to each cell of the mesh.
  const dealii::Mapping<dim> &mapping() const;
  /// A function of the position, from its @p values on density_dof_handler(). On periodic sides
  /// those at the least coordinate count. It keeps a copy of them and of the cells, and must not
  /// outlive the solver.
  Coefficient field_coefficient(std::vector<double> values) const;

  /// The discrete directions, as unit vectors. In the plane they are those with vz > 0.
  const std::vector<std::array<double, 3>> &directions() const;
  /// The weights of the directions, which sum to 1.
  const std::vector<double> &direction_weights() const;
  /// The names of the sides, or the boundary ids, in the order of Fields::outgoing.
  std::vector<std::string> wall_names() const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace MicroMacro
