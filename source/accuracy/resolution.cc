#include "accuracy/resolution.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

std::vector<double>
errors_over_groups(const AnyGroups &layer, const MeshEvidence &evidence,
                   const std::function<std::vector<double>(const MeshEvidence &)> &errors_of)
{
  if (!layer)
    return errors_of(evidence);
  std::vector<double> sums;
  for (const GroupEvidence &group : layer->evidence_by_group(evidence)) {
    const auto errors = errors_of({group.trial, group.better, evidence.errors, evidence.goals,
                                   evidence.wanted_share, evidence.has_stalled, &group.importance});
    const double total = std::accumulate(errors.begin(), errors.end(), 0.);
    sums.resize(errors.size());
    for (std::size_t k = 0; k < errors.size() && total > 0; ++k)
      sums[k] += group.weight * (errors[k] / total);
  }
  const double largest = *std::max_element(sums.begin(), sums.end());
  for (double &sum : sums)
    sum = largest > 0 ? sum / largest : 0;
  return sums;
}

double solver_tolerance_for(double tolerance, double given)
{
  const bool is_tightened = given < SolverSettings().tolerance;
  return std::min(std::clamp(1e-5 * tolerance, 1e-13, 1e-7), is_tightened ? given : 1);
}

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
