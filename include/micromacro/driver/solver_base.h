#pragma once

#include <micromacro/base/error.h>
#include <micromacro/derivatives/gradients.h>
#include <micromacro/driver/settings.h>

namespace MicroMacro {

namespace internal {
class HostSession;
} // namespace internal

/// What Solver and DomainSolver both do: one path that the host advances, and whole ensembles.
///
/// The host starts MPI and PETSc, for example with `dealii::Utilities::MPI::MPI_InitFinalize`, and
/// calls all solvers from that thread. Nothing here prints or exits: bad input throws InputError,
/// and a failed run throws RunError.
class SolverBase {
public:
  /// Advances the path by time_step(), or to the steady state if the settings ask for that.
  void step();
  /// Advances the path by one step of @p length.
  void step(double length);
  /// Advances the path by one step with the host's noise: one standard normal ξₖ for each of
  /// n_noise_modes(), so that the Brownian increments are √length ξₖ.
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
  /// Changes the factors and the temperature of the materials from the next step on. The names must
  /// be those of the settings, in their order.
  void set_materials(const std::vector<std::pair<std::string, Coefficient>> &materials,
                     const std::optional<Coefficient> &temperature = std::nullopt);

  /// The time that the path has reached.
  double time() const;
  /// The path's solution at time().
  Fields fields() const;
  /// The step of the settings, or the automatic one. The automatic step of Scheme::implicit is
  /// found once, from a run to the output times of the settings. If it changes along that run, this
  /// is the one at time(). The automatic steps of the other schemes follow σ and σₐ.
  double time_step() const;

  /// Runs the ensemble of the settings from t = 0 with the present coefficients, and leaves the
  /// path as it is. All ranks call it, and all get the result.
  EnsembleResult run_ensemble(const PathFunction &path_function = {}) const;
  /// Runs that ensemble with progress, interruption, result files and checkpoints.
  EnsembleResult run(const RunControl &control, const PathFunction &path_function = {}) const;
  /// The estimated errors of a run to the output times with the present coefficients, as in
  /// EnsembleResult. Throws RunError if they cannot be computed.
  Errors errors() const;

  /// The derivative of the exact mean of ρ in a parameter, at t = 0 and each output time, with the
  /// mesh and the steps fixed. @p problem_at gives the problem for any value of the parameter near
  /// @p value, and for @p value itself this solver's.
  std::vector<std::vector<double>> sensitivity(const std::function<Problem(double)> &problem_at,
                                               double value) const;
  /// The gradients of some @p quantities of the steady state, which are named as
  /// AccuracySettings::goals are. The path becomes that state, unless it is already. Each quantity
  /// costs about one more solve.
  std::vector<Gradients> gradients(const std::vector<std::string> &quantities);

  /// The problem with the present coefficients, and with the degree, velocities and order that a
  /// tolerance has chosen.
  const Problem &problem() const;
  /// The number of normals that one step takes.
  std::size_t n_noise_modes() const;
  /// The doubts about the input so far, each with what to change.
  std::vector<std::string> warnings() const;

protected:
  /// Makes a solver that has no session yet.
  SolverBase();
  /// Takes over another solver.
  SolverBase(SolverBase &&) noexcept;
  /// Takes over another solver.
  SolverBase &operator=(SolverBase &&) noexcept;
  /// Frees the PETSc objects.
  ~SolverBase();

  /// The simulation and the path. This is not part of the interface.
  std::unique_ptr<internal::HostSession> session;
};

} // namespace MicroMacro
