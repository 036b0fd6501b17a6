#pragma once

#include <micromacro/driver/solver_base.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/tria.h>

#include <mpi.h>

namespace MicroMacro {

/// The solver for a slab, as a host program uses it. SolverBase has the functions that step and run
/// it.
class Solver : public SolverBase {
public:
  /// @p mesh may be graded or locally refined. It must outlive the solver, and not change.
  /// Every rank of @p communicator calls this with the same whole mesh and settings.
  /// With a tolerance in the settings it is only where the solver starts: see mesh().
  Solver(const dealii::Triangulation<1, 1> &mesh, const Settings &settings,
         MPI_Comm communicator = MPI_COMM_SELF);

  /// Makes a solver on an interval, which is cut into 200 equal cells unless the settings have a
  /// tolerance.
  Solver(double left, double right, const Settings &settings,
         MPI_Comm communicator = MPI_COMM_SELF);

  /// Takes over another solver.
  Solver(Solver &&) noexcept;

  /// Takes over another solver.
  Solver &operator=(Solver &&) noexcept;

  /// Frees the PETSc objects, so it should run before MPI ends.
  ~Solver();

  /// The host's mesh, or the one that was chosen for the tolerance.
  const dealii::Triangulation<1, 1> &mesh() const;

  /// As in SolverBase. With one speed, it is exact for the discrete solution.
  std::vector<std::vector<double>> sensitivity(const std::function<Problem(double)> &problem_at,
                                               double value) const;

  /// `FE_Q` of the degree of the settings, for ρ.
  const dealii::DoFHandler<1, 1> &density_dof_handler() const;

  /// Discontinuous elements of one degree less, with nodes at the Gauss points, for the flux and f.
  const dealii::DoFHandler<1, 1> &flux_dof_handler() const;

  /// The discrete velocities, ascending.
  const std::vector<double> &velocities() const;

  /// Their weights, which sum to 1.
  const std::vector<double> &velocity_weights() const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace MicroMacro
