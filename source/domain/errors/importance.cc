#include "domain/errors/importance.h"

#include "domain/adjoint/detector_loads.h"
#include "domain/data/point_loads.h"
#include "domain/domain_directions.h"
#include "time/path.h"

namespace MicroMacro::internal {
namespace {

/// The weights of the mass, the probes and the integrals, as a source at the points.
std::vector<double> source_of_detectors(const Domain &domain, const GoalWeights &weights)
{
  const DomainGrid &grid = domain.grid;
  const DomainSpace &space = domain.space();
  std::vector<double> source(grid.n_points(), weights.of_mass);
  const Locator locator(grid);
  for (std::size_t k = 0; k < space.n_probes; ++k)
    for (const auto &[point, value] :
         unit_source_at(grid, locator, domain.problem().detectors.probes[k], "Output/Probes").terms)
      source[point] += weights.of_detectors[k] * value;
  for (std::size_t k = 0; k < space.integral_weights.size(); ++k)
    for (const auto &[point, weight] : space.integral_weights[k])
      source[point] += weights.of_detectors[space.n_probes + k] * weight / grid.masses[point];
  return source;
}

} // namespace

Fields importance_of(const Domain &domain, const GoalWeights &weights, const Interrupt &interrupt)
{
  const DomainMedium &medium = domain.coefficients();
  auto source = source_of_detectors(domain, weights);
  auto inflow = weights_on_walls(domain, weights);
  for (std::size_t k = 0; k < inflow.size(); ++k) {
    // Nothing enters through a mirror, so its current counts as that of an isotropic f.
    if (const SweepPlan::WallPoint &at = medium.plan.wall_points[k]; !medium.is_open(at))
      source[at.point] += inflow[k] * at.half_range / domain.grid.masses[at.point];
    // A current takes particles away at 1/ε times its value.
    inflow[k] *= medium.epsilon;
  }

  Problem adjoint = without_data(domain.problem(), domain.grid.dimension);
  const auto rays = ray_order_of(domain.problem(), domain.grid.dimension);
  adjoint.velocity.ray_points = rays ? rays->cosines : 0;
  adjoint.velocity.ray_azimuths = rays ? rays->azimuths : 0;
  // The solve keeps the digits of a detector, and the importance may be tiny at the source.
  if (const Coefficient &given = domain.problem().model.source; !given.depends_on_velocity())
    adjoint.detectors.integrals = {{"source", given}};
  Domain of_detectors(domain.mesh, adjoint, domain.n_threads, domain.rule);
  of_detectors.set_loads(std::move(source), inflow);
  return mean_fields(of_detectors, steady_schedule(), interrupt).back();
}

} // namespace MicroMacro::internal
