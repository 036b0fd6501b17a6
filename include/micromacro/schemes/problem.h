#pragma once

#include <micromacro/groups/library.h>
#include <micromacro/noise/noise_settings.h>
#include <micromacro/space/model.h>
#include <micromacro/velocity/velocity_settings.h>

#include <optional>

namespace MicroMacro {

/// A method of stepping in time.
enum class Scheme {
  smm,             ///< The micro-macro scheme of Ayi and Faou: degree 1, periodic.
  implicit,        ///< Order 2 or 4, any degree and boundary, no limit on the step.
  explicit_upwind, ///< Upwind forward Euler on f: degree 1, periodic, ε > 0.
  crank_nicolson   ///< The diffusion limit, whatever ε is: degree 1, periodic.
};

/// An eigenvalue of a problem with a library.
enum class Eigenvalue {
  none, ///< The problem has sources or an initial state.
  k,    ///< The number that the production must be divided by for a steady state.
  alpha ///< The greatest rate α of a solution that goes as exp(αt).
};

/// The state that a problem with a library begins from.
enum class Start {
  initial, ///< Model::initial_condition, without precursors.
  steady,  ///< The steady state for the data of t = 0.
  critical ///< The mode of k at t = 0. The production is divided by that k for the whole run.
};

/// The subsection `Time`.
struct TimeSettings {
  /// The method of stepping in time.
  Scheme scheme = Scheme::smm;
  /// The length of a step, which is shortened only to land on the output times. Automatic if empty.
  std::optional<double> step;
  /// The relative change of the mean at which Scheme::implicit stops halving its automatic step.
  double tolerance = 1e-4;
  /// The times of an ensemble's results, in any order.
  std::vector<double> output_times = {0.1};
  /// The order of Scheme::implicit for the mean: 2 or 4.
  unsigned order = 2;
  /// Whether Scheme::implicit solves for the steady mean, which is reported at t = infinity.
  bool steady = false;
  /// The eigenvalue to find. Its mode is reported as a steady state is.
  Eigenvalue eigenvalue = Eigenvalue::none;
  /// The state at t = 0.
  Start start = Start::initial;
};

/// How the implicit part of a step is solved.
enum class CollisionSolver {
  factored, ///< PETSc solves once for each step length, and all steps reuse the result.
  petsc     ///< A KSP solve in each step, on one thread.
};

/// The subsection `Solver`.
struct SolverSettings {
  /// Whether each step calls PETSc.
  CollisionSolver collision_solver = CollisionSolver::factored;
  /// Options for the KSP, such as `-ksp_type gmres -pc_type jacobi`. Empty for a direct solve.
  std::string petsc_options;
  /// The tolerance of the iterations in two and three dimensions and over energy groups, relative
  /// to the solution.
  double tolerance = 1e-8;
};

/// The keys `Probes`, `Integrals`, `Wall integrals` and `Tally` of `Output`: readings whose meaning
/// does not depend on the mesh.
struct Detectors {
  /// The points at which ρ is read.
  std::vector<std::array<double, 3>> probes;
  /// Names, and the weights w(x) of the integrals ∫ w ρ.
  std::vector<std::pair<std::string, Coefficient>> integrals;
  /// Names, and weights of the position and the boundary id, for integrals of the outgoing current
  /// over the walls. In the results they follow the other integrals.
  std::vector<std::pair<std::string, Coefficient>> wall_integrals = {};
  /// A weight whose product with ρ is integrated over each cell of a regular grid.
  std::optional<Coefficient> tally = std::nullopt;
  /// The cells of that grid along x, y and z. It covers the bounding box of the mesh.
  std::array<unsigned, 3> tally_cells = {10, 10, 10};
};

/// An equation and its discretization, except for the mesh. The defaults are those of a parameter
/// file.
struct Problem {
  /// The coefficients and the initial data.
  Model model;
  /// The velocities and the collision kernel.
  VelocitySettings velocity;
  /// The degree of ρ, from 1 to 6.
  unsigned degree = 1;
  /// The conditions at the ends of a slab, or at the walls of a domain.
  Boundary boundary;
  /// The noise.
  NoiseSettings noise;
  /// The scheme and its step.
  TimeSettings time;
  /// The linear solver.
  SolverSettings solver;
  /// The probes and the integrals that are read from ρ.
  Detectors detectors = {};
  /// A beam, in two and three dimensions. Those of a slab belong to its `boundary`.
  Beam beam = {};
  /// The energy groups.
  GroupSettings groups = {};
};

} // namespace MicroMacro
