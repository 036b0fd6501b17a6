#pragma once

#include <micromacro/base/error.h>
#include <micromacro/driver/settings.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria.h>

#include <mpi.h>

namespace MicroMacro {

/// Solver for two and three dimensions. Functions that Solver has too do here what they do there.
///
/// The scheme is always Scheme::implicit. Write coefficients with Coefficient::from(), and give the
/// walls of a mesh that is no box in Boundary::ids.
///
/// A mesh may be distributed. All its ranks then make each call, with the same arguments, and
/// vectors on density_dof_handler() have a rank's locally owned entries, in ascending order.
template <int dim>
class DomainSolver {
public:
  /// @p mesh has quadrilaterals or hexahedra and no hanging nodes, and its cells follow its
  /// manifolds. It must outlive the solver, and not change. The ranks of @p communicator share the
  /// realizations, and each has the same mesh, or its part of one that is distributed alike. The
  /// default stands for the ranks of the mesh.
  DomainSolver(const dealii::Triangulation<dim> &mesh, const Settings &settings,
               MPI_Comm communicator = MPI_COMM_SELF);
  /// Takes over another solver.
  DomainSolver(DomainSolver &&) noexcept;
  /// Takes over another solver.
  DomainSolver &operator=(DomainSolver &&) noexcept;
  /// Frees the PETSc objects, so it should run before MPI ends.
  ~DomainSolver();

  /// Advances the path by time_step(), or to the steady state.
  void step();
  /// Advances the path by one step of @p length.
  void step(double length);
  /// The same with the host's normals.
  void step(double length, const std::vector<double> &normals);
  /// Advances the path to @p end.
  void advance_to(double end);
  /// Goes back to t = 0, to follow this realization of the seed.
  void restart(std::uint64_t realization = 0);

  /// Changes σ from the next step on.
  void set_scattering(const Coefficient &scattering);
  /// Changes σₐ from the next step on.
  void set_absorption(const Coefficient &absorption);
  /// Changes S from the next step on.
  void set_source(const Coefficient &source);

  /// The time that the path has reached.
  double time() const;
  /// The path's solution at time().
  Fields fields() const;
  /// f for one of directions(), like the density.
  std::vector<double> distribution(std::size_t direction) const;
  /// The step of the settings, or the automatic one.
  double time_step() const;

  /// Runs the ensemble of the settings. All ranks call it, and all get the result.
  EnsembleResult run_ensemble(const PathFunction &path_function = {}) const;
  /// The same with progress, interruption, result files and checkpoints.
  EnsembleResult run(const RunControl &control, const PathFunction &path_function = {}) const;
  /// Estimates for a run to the output times.
  Errors errors() const;

  /// `FE_Q` of the degree of the settings, for ρ and for each component of the flux.
  const dealii::DoFHandler<dim> &density_dof_handler() const;
  /// That of the cells.
  const dealii::Mapping<dim> &mapping() const;
  /// A function of the position, from its @p values on density_dof_handler(). On periodic sides
  /// those at the least coordinate count. It keeps a copy of them, and must not outlive the solver.
  Coefficient field_coefficient(std::vector<double> values) const;

  /// The unit vectors. In the plane they are those with vz > 0.
  const std::vector<std::array<double, 3>> &directions() const;
  /// Their weights, which sum to 1.
  const std::vector<double> &direction_weights() const;
  /// The sides or ids that Fields::outgoing goes by.
  std::vector<std::string> wall_names() const;
  /// With the present coefficients.
  const Problem &problem() const;
  /// The number of normals that one step takes.
  std::size_t n_noise_modes() const;
  /// What is doubtful about the input so far, each with what to change.
  std::vector<std::string> warnings() const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace MicroMacro
