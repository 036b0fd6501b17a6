#include "problem/parameters.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/section_scope.h"
#include "materials/parameters.h"
#include "noise/parameters.h"
#include "problem/boundary_parameters.h"
#include "problem/model_parameters.h"
#include "problem/point_sources.h"
#include "velocity/parameters.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> scheme_names = {"auto", "smm", "implicit", "explicit",
                                               "crank-nicolson"};
const std::vector<std::string> solver_names = {"factored", "petsc"};
const std::vector<std::string> eigenvalue_names = {"none", "k", "alpha"};
const std::vector<std::string> start_names = {"initial", "steady", "critical"};

void declare_time(const ParameterSection &section)
{
  section.declare_choice("Scheme", scheme_names,
                         "The micro-macro scheme of Ayi and Faou, its implicit generalization, or "
                         "one of the paper's two references. `auto` is `smm` where that can do "
                         "what is asked, and `implicit` elsewhere.");
  section.declare("Step", "auto",
                  "`auto`, or a number, which is shortened only to land on the output times and on "
                  "jumps of the data.");
  section.declare_choice("Order", {"2", "4"}, "The order of `implicit` for the mean.");
  section.declare("Tolerance", "1e-4",
                  "`implicit` halves its automatic step until the exact mean changes by less than "
                  "this, relative to its maximum.");
  section.declare("Output times", "0.1", "Separated by commas. The latest ends the run.");
  section.declare_choice(
      "Steady", {"false", "true"},
      "Whether to solve for the steady state, which is written at the one time `inf`.");
  section.declare_choice("Eigenvalue", eigenvalue_names,
                         "With a library, the eigenvalue to find. Its mode is written as a steady "
                         "state is.");
  section.declare_choice(
      "Start", start_names,
      "With a library, the state at t = 0: Model/Initial condition, the steady "
      "state for the data of t = 0, or the mode of k, by which the production is "
      "then divided.");
}

TimeSettings read_time(const ParameterSection &section, bool needs_implicit, bool has_tolerance)
{
  TimeSettings time;
  time.eigenvalue = static_cast<Eigenvalue>(section.choice("Eigenvalue", eigenvalue_names));
  time.steady =
      section.choice("Steady", {"false", "true"}) == 1 || time.eigenvalue != Eigenvalue::none;
  const auto read_order = [&] { return section.choice("Order", {"2", "4"}) == 0 ? 2U : 4U; };
  if (const unsigned choice = section.choice("Scheme", scheme_names); choice > 0) {
    time.scheme = static_cast<Scheme>(choice - 1);
  } else {
    time.scheme = needs_implicit || has_tolerance || time.steady || read_order() == 4
                      ? Scheme::implicit
                      : Scheme::smm;
    resolve(section, "Scheme", name_of(time.scheme));
  }
  if (time.steady)
    return time;

  time.start = static_cast<Start>(section.choice("Start", start_names));
  if (!is_automatic(section, "Step"))
    time.step = section.number("Step");
  if (time.scheme == Scheme::implicit || has_tolerance)
    time.order = read_order();
  if ((time.scheme == Scheme::implicit || has_tolerance) && !time.step)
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
                  "iterations stop at a relative residual of 1e-14. In two and three dimensions, "
                  "`-ksp_` options go to GMRES and `-pc_` options to the diffusion matrix.");
  section.declare("Tolerance", "1e-8",
                  "Of the iterations in two and three dimensions and over energy groups, relative "
                  "to the solution.");
}

/// The explicit scheme solves nothing, so its keys are left unread, and the user is told that they
/// have no effect.
SolverSettings read_solver(const ParameterSection &section, Scheme scheme)
{
  if (scheme == Scheme::explicit_upwind)
    return {};
  if (SectionScope::of(section).dimension > 1 || SectionScope::of(section).library)
    return {CollisionSolver::factored, plain_symbols(section.text("PETSc options")),
            section.number("Tolerance")};
  return {static_cast<CollisionSolver>(section.choice("Collision solver", solver_names)),
          plain_symbols(section.text("PETSc options"))};
}

void check_periodic_sides(const Problem &problem, unsigned dimension)
{
  const auto walls = walls_of(problem.boundary, dimension);
  const auto is_periodic = [&](std::size_t k) {
    return walls[k].second->kind == BoundaryKind::periodic;
  };
  for (std::size_t k = 0; k < walls.size() && !(problem.boundary.ids && dimension > 1); ++k)
    if (is_periodic(k ^ 1U) && !is_periodic(k))
      throw InputError(walls[k].first, "this end is a wall, but " + walls[k ^ 1U].first +
                                           " is periodic; make both periodic or neither");
}

void check_scheme(const Problem &problem, unsigned dimension)
{
  if (problem.time.scheme == Scheme::implicit)
    return;
  const std::string scheme = "the scheme " + name_of(problem.time.scheme);
  const std::string advice = "; use Time/Scheme = implicit";
  if (problem.groups.library)
    throw InputError("Time/Scheme", scheme + " has one speed, and no energy groups" + advice);
  if (dimension > 1)
    throw InputError("Time/Scheme",
                     scheme + " is on a staggered grid, which exists in one dimension only" +
                         advice);
  if (!is_periodic(problem))
    throw InputError("Boundary/Left", scheme + " has no walls" + advice);
  if (problem.time.steady || problem.time.order != 2)
    throw InputError(problem.time.steady ? "Time/Steady" : "Time/Order",
                     scheme + " does not have this" + advice);
  if (problem.degree > 1)
    throw InputError("Mesh/Degree", scheme + " has degree 1 only" + advice);
  if (problem.time.scheme == Scheme::explicit_upwind && problem.model.epsilon == 0)
    throw InputError("Model/Epsilon", scheme + " needs a positive value; use smm or implicit");
}

void check_end(const Problem &problem, const BoundaryEnd &end, const std::string &key)
{
  const bool has_ids = key == "Boundary/";
  const std::string albedo_key = key + (has_ids ? "Albedo" : " albedo");
  const bool is_open = end.kind == BoundaryKind::inflow || end.kind == BoundaryKind::vacuum;
  if (!(end.albedo >= 0 && end.albedo <= 1))
    throw InputError(albedo_key, concat(end.albedo, " is not between 0 and 1"));
  if (end.albedo == 1 && problem.model.epsilon == 0 && end.kind == BoundaryKind::inflow)
    throw InputError(
        albedo_key,
        "at Epsilon = 0, what flows in through a wall that returns everything has no bound");
  if (problem.time.steady && (end.beam.depends_on_time() ||
                              (end.kind == BoundaryKind::inflow && end.inflow.depends_on_time())))
    throw InputError(end.beam.depends_on_time() ? key + " beam" : inflow_key(key),
                     "it depends on t, so there is no steady state");
  if (is_zero(end.beam))
    return;
  if (!is_open)
    throw InputError(key + " beam",
                     "a beam enters through a wall; make " + key + " vacuum or inflow");
  if (!(end.beam_cosine > 0 && end.beam_cosine <= 1))
    throw InputError(key + " beam cosine", concat(end.beam_cosine, " is not in (0, 1]"));
  if (problem.model.epsilon == 0)
    throw InputError(key + " beam", "at Epsilon = 0 a beam stops within a layer of no thickness; "
                                    "give Epsilon a small value, and Accuracy/Tolerance");
}

/// Refuses what needs a library without one, and what a library rules out.
void check_use_of_library(const Problem &problem)
{
  const TimeSettings &time = problem.time;
  if (!problem.groups.library &&
      (time.eigenvalue != Eigenvalue::none || time.start != Start::initial))
    throw InputError(time.eigenvalue != Eigenvalue::none ? "Time/Eigenvalue" : "Time/Start",
                     "it needs the cross sections of a Groups/Library, which may be a table of one "
                     "group");
  if (!problem.groups.library)
    return;
  if (problem.velocity.quadrature == VelocityRule::telegraph)
    throw InputError("Velocity/Quadrature", "telegraph is a model of one speed; use another rule");
  if (uses_ksp(problem) || !problem.solver.petsc_options.empty())
    throw InputError(uses_ksp(problem) ? "Solver/Collision solver" : "Solver/PETSc options",
                     "the iteration over energy groups has no KSP to choose; remove this");
  check_solver_tolerance(problem.solver);
}

} // namespace

void declare_problem(const ParameterSection &root)
{
  declare_model(root);
  declare_groups(root);
  declare_velocity(root);
  declare_degree(root);
  declare_boundary(root);
  declare_beam(root);
  declare_noise(root);
  declare_time(root.subsection("Time"));
  declare_solver(root.subsection("Solver"));
}

Problem read_problem(const ParameterSection &root, bool has_tolerance)
{
  const SectionScope &scope = SectionScope::of(root);
  Problem problem;
  problem.model = read_model(root, scope.symbols.constants.at("epsilon"));
  problem.groups = read_groups(root);
  problem.degree = read_degree(root);
  problem.boundary = read_boundary(root);
  problem.beam = read_beam(root);
  const auto walls = walls_of(problem.boundary, scope.dimension);
  const bool has_walls =
      scope.has_mesh_file || std::any_of(walls.begin(), walls.end(), [](const auto &wall) {
        return wall.second->kind != BoundaryKind::periodic;
      });
  const bool has_beam = !is_zero(problem.boundary.left.beam) ||
                        !is_zero(problem.boundary.right.beam) || has_current(problem.beam);
  problem.velocity = read_velocity(
      root, has_beam ||
                (has_walls && (has_tolerance || !scope.records->tables.empty() || scope.library)));
  problem.noise = read_noise(root);
  problem.time = read_time(root.subsection("Time"),
                           has_walls || problem.degree > 1 || scope.dimension > 1 || scope.library,
                           has_tolerance);
  problem.solver = read_solver(root.subsection("Solver"), problem.time.scheme);
  return problem;
}

double end_time(const Problem &problem)
{
  const auto &times = problem.time.output_times;
  return problem.time.steady ? 0 : *std::max_element(times.begin(), times.end());
}

const std::string &name_of(Scheme scheme)
{
  return scheme_names.at(static_cast<std::size_t>(scheme) + 1);
}

void check_solver_tolerance(const SolverSettings &solver)
{
  if (!(solver.tolerance >= 1e-14 && solver.tolerance <= 1e-2))
    throw InputError("Solver/Tolerance",
                     concat(solver.tolerance, " is not between the limits 1e-14 and 1e-2"));
}

std::size_t n_groups_of(const Problem &problem)
{
  return problem.groups.library ? std::max<std::size_t>(1, count_groups(*problem.groups.library))
                                : 1;
}

std::string eigenvalue_name(const TimeSettings &time)
{
  return time.eigenvalue == Eigenvalue::alpha                                ? "alpha"
         : time.eigenvalue == Eigenvalue::k || time.start == Start::critical ? "k"
                                                                             : "";
}

void check_problem(const Problem &problem, unsigned dimension)
{
  check_use_of_library(problem);
  // The g equation holds ε², which must stay a normal double.
  const double epsilon = problem.model.epsilon;
  if (epsilon != 0 && !(epsilon >= 1e-100 && epsilon <= 1e100))
    throw InputError("Model/Epsilon", epsilon < 0 ? concat(epsilon, " is negative")
                                                  : concat(epsilon, " is neither 0 nor between the "
                                                                    "limits 1e-100 and 1e100"));
  if (!problem.velocity.kernel)
    throw InputError("Collision/Kernel", "no kernel is given");
  limits::require_range("Mesh/Degree", problem.degree, 1, limits::degree);
  for (const auto &[key, end] : walls_of(problem.boundary, dimension))
    check_end(problem, *end, key);
  check_periodic_sides(problem, dimension);
  check_point_sources_and_beam(problem, dimension);
  check_scheme(problem, dimension);
  if (problem.time.steady && problem.model.source.depends_on_time())
    throw InputError("Model/Source", "it depends on t, so there is no steady state");
  if (problem.time.order != 2 && problem.time.order != 4)
    throw InputError("Time/Order", concat(problem.time.order, " is neither 2 nor 4"));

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

PetscInput petsc_input_of(const SolverSettings &solver)
{
  return {solver.petsc_options, "Solver/PETSc options", "Mesh/Cells"};
}

bool uses_ksp(const Problem &problem)
{
  return problem.solver.collision_solver == CollisionSolver::petsc &&
         problem.time.scheme != Scheme::explicit_upwind;
}

} // namespace MicroMacro::internal
