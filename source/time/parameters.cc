#include "time/parameters.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/model_parameters.h"
#include "noise/parameters.h"
#include "velocity/parameters.h"

#include <micromacro/base/error.h>

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> scheme_names = {"smm", "implicit", "explicit", "crank-nicolson"};
const std::vector<std::string> solver_names = {"factored", "petsc"};

void declare_time(const ParameterSection &section)
{
  section.declare_choice("Scheme", scheme_names,
                         "The micro-macro scheme of Ayi and Faou, its implicit generalization, or "
                         "one of the paper's two references.");
  section.declare("Step", "auto",
                  "`auto`, or a number, which is shortened only to land on the output times.");
  section.declare("Tolerance", "1e-4",
                  "`implicit` halves its automatic step until the exact mean changes by less than "
                  "this, relative to its maximum.");
  section.declare("Output times", "0.1", "Separated by commas. The latest ends the run.");
}

TimeSettings read_time(const ParameterSection &section)
{
  TimeSettings time;
  time.scheme = static_cast<Scheme>(section.choice("Scheme", scheme_names));
  if (lowercase(section.text("Step")) != "auto")
    time.step = section.number("Step");
  if (time.scheme == Scheme::implicit && !time.step)
    time.tolerance = section.number("Tolerance");
  time.output_times = section.numbers("Output times");
  return time;
}

void declare_solver(const ParameterSection &section)
{
  section.declare_choice("Collision solver", solver_names,
                         "`factored`: PETSc solves once for each step length, and all steps reuse "
                         "it. `petsc`: a KSP solve in each step, on one thread.");
  section.declare("PETSc options", "",
                  "Such as `-ksp_type gmres -pc_type jacobi`. The default is a direct solve, and "
                  "iterations stop at a relative residual of 1e-14.");
}

/// The explicit scheme solves nothing, and what is left unread is reported as having no effect.
SolverSettings read_solver(const ParameterSection &section, Scheme scheme)
{
  if (scheme == Scheme::explicit_upwind)
    return {};
  return {static_cast<CollisionSolver>(section.choice("Collision solver", solver_names)),
          plain_symbols(section.text("PETSc options"))};
}

void check_scheme(const Problem &problem)
{
  const bool left_is_periodic = problem.boundary.left.kind == BoundaryKind::periodic;
  if (left_is_periodic != (problem.boundary.right.kind == BoundaryKind::periodic))
    throw InputError(left_is_periodic ? "Boundary/Right" : "Boundary/Left",
                     concat("this end is a wall, but Boundary/",
                            left_is_periodic ? "Left" : "Right",
                            " is periodic; make both periodic or neither"));
  if (problem.time.scheme == Scheme::implicit)
    return;
  const std::string scheme = "the scheme " + name_of(problem.time.scheme);
  const std::string advice = "; use Time/Scheme = implicit";
  if (!left_is_periodic)
    throw InputError("Boundary/Left", scheme + " has no walls" + advice);
  if (problem.degree > 1)
    throw InputError("Mesh/Degree", scheme + " has degree 1 only" + advice);
  if (problem.time.scheme == Scheme::explicit_upwind && problem.model.epsilon == 0)
    throw InputError("Model/Epsilon", scheme + " needs a positive value; use smm or implicit");
}

} // namespace

void declare_problem(const ParameterSection &root)
{
  declare_model(root);
  declare_velocity(root);
  declare_degree(root);
  declare_boundary(root);
  declare_noise(root);
  declare_time(root.subsection("Time"));
  declare_solver(root.subsection("Solver"));
}

Problem read_problem(const ParameterSection &root, const Constants &overrides)
{
  const auto constants = read_constants(root, overrides);
  const auto section = root.with_constants(constants);
  const auto time = read_time(section.subsection("Time"));
  return {read_model(section, constants.at("epsilon")),
          read_velocity(section),
          read_degree(section),
          read_boundary(section),
          read_noise(section),
          time,
          read_solver(section.subsection("Solver"), time.scheme)};
}

const std::string &name_of(Scheme scheme)
{
  return scheme_names.at(static_cast<std::size_t>(scheme));
}

void check_problem(const Problem &problem)
{
  // The g equation holds ε², which must stay a normal double.
  const double epsilon = problem.model.epsilon;
  if (epsilon != 0 && !(epsilon >= 1e-100 && epsilon <= 1e100))
    throw InputError("Model/Epsilon", epsilon < 0 ? concat(epsilon, " is negative")
                                                  : concat(epsilon, " is neither 0 nor between the "
                                                                    "limits 1e-100 and 1e100"));
  if (!problem.velocity.kernel)
    throw InputError("Collision/Kernel", "no kernel is given");
  limits::require_range("Mesh/Degree", problem.degree, 1, limits::degree);
  check_scheme(problem);

  const TimeSettings &time = problem.time;
  if (time.step && !(*time.step > 0 && std::isfinite(*time.step)))
    throw InputError("Time/Step", concat(*time.step, " is not positive"));
  if (!(time.tolerance >= 1e-12))
    throw InputError("Time/Tolerance", concat(time.tolerance, " is below the limit of 1e-12"));
  if (time.output_times.empty())
    throw InputError("Time/Output times", "the list is empty");
  limits::require_range("Time/Output times", time.output_times.size(), 1, limits::output_times);
  for (const double t : time.output_times)
    if (t != 0 && !(t >= 1e-100 && t <= 1e100))
      throw InputError(
          "Time/Output times",
          concat(t, t < 0 ? " is negative" : " is outside the limits 1e-100 and 1e100"));
}

bool uses_ksp(const Problem &problem)
{
  return problem.solver.collision_solver == CollisionSolver::petsc &&
         problem.time.scheme != Scheme::explicit_upwind;
}

} // namespace MicroMacro::internal
