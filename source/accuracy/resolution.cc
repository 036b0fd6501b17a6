#include "accuracy/resolution.h"

namespace MicroMacro::internal {

Resolution Resolution::of(const Problem &problem, const Schedule &schedule)
{
  Resolution resolution;
  resolution.degree = problem.degree;
  resolution.quadrature = problem.velocity.quadrature;
  resolution.points = problem.velocity.points;
  resolution.azimuths = problem.velocity.azimuths;
  resolution.solver_tolerance = std::min(problem.solver.tolerance, resolution.solver_tolerance);
  resolution.scheme = problem.time.scheme;
  resolution.order = problem.time.order;
  resolution.epsilon = problem.model.epsilon;
  resolution.schedule = schedule;
  return resolution;
}

Problem Resolution::applied_to(Problem problem) const
{
  problem.degree = degree;
  problem.velocity.quadrature = quadrature;
  problem.velocity.points = points;
  problem.velocity.azimuths = azimuths;
  problem.velocity.ray_points = ray_points;
  problem.velocity.ray_azimuths = ray_azimuths;
  problem.solver.tolerance = solver_tolerance;
  problem.time.scheme = scheme;
  problem.time.order = order;
  problem.model.epsilon = epsilon;
  return problem;
}

} // namespace MicroMacro::internal
