#pragma once

#include <micromacro/base/error.h>
#include <micromacro/driver/settings.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/tria.h>

#include <mpi.h>

namespace MicroMacro {

/// The solver as a host program uses it: one path that the host advances, and whole ensembles.
///
/// The host starts MPI and PETSc, for example with `dealii::Utilities::MPI::MPI_InitFinalize`, and
/// calls all solvers from that thread. Nothing here prints or exits: bad input throws InputError,
/// and a failed run throws RunError.
class Solver {
public:
  /// @p mesh may be graded or locally refined. It must outlive the solver, and not change.
  /// Every rank of @p communicator calls this with the same whole mesh and settings.
  /// With a tolerance in the settings it is only where the solver starts: see mesh().
  Solver(const dealii::Triangulation<1, 1> &mesh, const Settings &settings,
         MPI_Comm communicator = MPI_COMM_SELF);

  /// On an interval, which is cut into 200 equal cells unless the settings have a tolerance.
  Solver(double left, double right, const Settings &settings,
         MPI_Comm communicator = MPI_COMM_SELF);

  /// Takes over another solver.
  Solver(Solver &&) noexcept;

  /// Takes over another solver.
  Solver &operator=(Solver &&) noexcept;

  /// Frees the PETSc objects, so it should run before MPI ends.
  ~Solver();

  /// Advances the path by time_step(), or to the steady state if the settings ask for that.
  void step();

  /// Advances the path by one step of @p length.
  void step(double length);

  /// The same with the host's noise: one standard normal ξₖ for each of n_noise_modes(), so that
  /// the Brownian increments are √length ξₖ.
  void step(double length, const std::vector<double> &normals);

  /// Advances the path to @p end, in the fewest equal steps of at most time_step() that end
  /// on each jump of the data.
  void advance_to(double end);

  /// Goes back to t = 0, to follow this realization of the seed. A new solver follows the 0th.
  void restart(std::uint64_t realization = 0);

  /// Changes σ from the next step on.
  void set_scattering(const Coefficient &scattering);

  /// Changes σₐ from the next step on.
  void set_absorption(const Coefficient &absorption);

  /// Changes S from the next step on. This needs no new factorization.
  void set_source(const Coefficient &source);

  /// The time that the path has reached.
  double time() const;

  /// The path's solution at time().
  Fields fields() const;

  /// The step of the settings, or the automatic one. That of Scheme::implicit is found once, from a
  /// run to the output times of the settings; those of the others follow σ and σₐ.
  /// Where the steps change along that run, it is the one at time().
  double time_step() const;

  /// Runs the ensemble of the settings from t = 0 with the present coefficients, and leaves the
  /// path as it is. All ranks call it, and all get the result.
  EnsembleResult run_ensemble(const PathFunction &path_function = {}) const;

  /// The same with progress, interruption, result files and checkpoints.
  EnsembleResult run(const RunControl &control, const PathFunction &path_function = {}) const;

  /// Estimates for a run to the output times with the present coefficients, as in EnsembleResult.
  /// Throws RunError if they cannot be had.
  Errors errors() const;

  /// The host's mesh, or the one that was chosen for the tolerance.
  const dealii::Triangulation<1, 1> &mesh() const;

  /// With the present coefficients, and the degree, velocities and order that were chosen.
  const Problem &problem() const;

  /// The derivative of the exact mean of ρ in a parameter, at t = 0 and each output time, with the
  /// mesh and the steps fixed. @p problem_at gives the problem for any value of the parameter near
  /// @p value, and for @p value itself this solver's.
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

  /// The number of normals that one step takes.
  std::size_t n_noise_modes() const;

  /// What is doubtful about the input so far, each with what to change.
  std::vector<std::string> warnings() const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace MicroMacro
