#pragma once

#include "algebra/petsc_input.h"
#include "expression/constants.h"

#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

void declare_problem(const ParameterSection &root);

/// @p root must know the constants and the tables. With @p has_tolerance, `auto` means other things
/// for some keys.
Problem read_problem(const ParameterSection &root, bool has_tolerance);

/// The name of a scheme in a parameter file.
const std::string &name_of(Scheme scheme);

inline bool is_periodic(const Problem &problem)
{
  return problem.boundary.left.kind == BoundaryKind::periodic;
}

/// The last output time, or 0 for a steady state.
double end_time(const Problem &problem);

/// The options of `Solver/PETSc options`, as the solvers of algebra/ take them.
PetscInput petsc_input_of(const SolverSettings &solver);

/// Whether each step calls PETSc, which is not thread-safe.
bool uses_ksp(const Problem &problem);

/// Throws an InputError on settings that are out of range or contradict each other. These are the
/// checks that need no mesh.
void check_problem(const Problem &problem, unsigned dimension);
void check_solver_tolerance(const SolverSettings &solver);

/// The number of groups of the library, or 1 without one.
std::size_t n_groups_of(const Problem &problem);
/// The name of the eigenvalue that a run reports, `k` or `alpha`. Empty if there is none.
std::string eigenvalue_name(const TimeSettings &time);

} // namespace MicroMacro::internal
