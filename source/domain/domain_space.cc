#include "domain/domain_space.h"

#include "base/text.h"
#include "mesh/locator.h"

#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The lowest of the ranks whose cells are nearest to a probe reads it. The others get no weights.
NodeWeights weights_of_probe(const Position &probe, const DomainGrid &grid, const Locator &locator)
{
  // A probe on a wall may lie this share of a cell outside, since its coordinates are rounded.
  constexpr double slack = 1e-6;
  const auto found = locator.nearest(probe, slack);
  const double outside = grid.team.minimum(found ? found->second : HUGE_VAL);
  if (std::isinf(outside))
    throw InputError("Output/Probes", concat("(", probe[0], ", ", probe[1],
                                             grid.dimension > 2 ? concat(", ", probe[2]) : "",
                                             ") is outside the mesh"));
  const double offer = found && found->second == outside ? grid.team.rank() : HUGE_VAL;
  return grid.team.minimum(offer) == offer ? found->first : NodeWeights();
}

/// The quadrant or octant of the bounding box that a cell begins in.
std::size_t region_of(const DomainGrid &grid, std::size_t cell)
{
  // This is just below a half, so that rounding does not decide for a cell that begins in the
  // middle.
  constexpr double middle = 0.49;
  const Position &corner = grid.points[cell * grid.per_cell];
  std::size_t region = 0;
  for (std::size_t k = 0; k < grid.dimension; ++k)
    region =
        2 * region + (corner[k] > grid.extent[k].low + middle * grid.extent[k].width() ? 1 : 0);
  return region;
}

} // namespace

DomainSpace::DomainSpace(const DomainGrid &grid, const SweepPlan &plan,
                         const Directions &directions, const Detectors &detectors, DataRule rule)
    : observed{grid.dimension, grid.nodes.size(), grid.walls.size(), detectors.integrals.size()},
      n_probes(detectors.probes.size()), grid(grid),
      plan(plan), unknowns{grid.nodes.size(), plan.layout.size(), 1}
{
  for (const auto &integral : detectors.integrals) {
    const DiscreteData weight(Sites(grid), directions, integral.second, "Output/Integrals", rule);
    const auto values = weight.isotropic_values();
    auto &terms = integral_weights.emplace_back();
    for (std::size_t point = 0; point < values.size(); ++point)
      if (values[point] != 0)
        terms.emplace_back(point, grid.masses[point] * values[point]);
    if (const auto warning = weight.warning())
      warnings.push_back(*warning);
  }
  if (n_probes > 0) {
    const Locator locator(grid);
    for (const Position &probe : detectors.probes)
      detector_weights.push_back(weights_of_probe(probe, grid, locator));
  }
  for (std::size_t k = 0; k < integral_weights.size(); ++k) {
    NodeWeights &weights = detector_weights.emplace_back();
    for (const auto &[point, weight] : integral_weights[k])
      weights.terms.emplace_back(grid.node_of_point[point], weight);
    weights.correction = observed.integral_correction(k);
  }
}

std::vector<double> DomainSpace::on_density_dofs(std::vector<double> values) const
{
  values.resize(grid.node_of_dof.size());
  for (std::size_t dof = grid.nodes.size(); dof < values.size(); ++dof)
    values[dof] = values[grid.node_of_dof[dof]];
  return values;
}

void DomainSpace::overlap(const Space &other,
                          const std::function<void(const SharedPoint &)> &visit) const
{
  const std::array<const DomainGrid *, 2> grids = {&grid,
                                                   &dynamic_cast<const DomainSpace &>(other).grid};
  SharedPoint shared;
  const std::array<NodeWeights *, 2> weights = {&shared.first, &shared.second};
  for (const auto &[unit, weight] :
       grids[grids[1]->degree > grid.degree ? 1 : 0]->element.quadrature()) {
    // The shape functions are the same in every cell, and only the nodes change.
    for (const std::size_t k : {0, 1})
      *weights[k] = grids[k]->weights_at(0, unit);
    for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
      for (const std::size_t k : {0, 1})
        for (std::size_t a = 0; a < grids[k]->per_cell; ++a)
          weights[k]->terms[a].first = grids[k]->node_of_point[cell * grids[k]->per_cell + a];
      const auto &masses = grid.shape(cell).masses;
      shared.weight = weight * std::accumulate(masses.begin(), masses.end(), 0.);
      shared.region = region_of(grid, cell);
      visit(shared);
    }
  }
}

const Numbering *DomainSpace::numbering(const std::string &axis) const
{
  return axis == "node"         ? &grid.node_numbers
         : axis == "mesh_point" ? &grid.dof_numbers
         : axis == "cell"       ? &grid.cell_numbers
                                : nullptr;
}

std::vector<double> DomainSpace::cell_values(const double *g, std::size_t cell) const
{
  std::vector<double> values;
  values.reserve(grid.per_cell * plan.lane_of_direction.size());
  for (std::size_t a = 0; a < grid.per_cell; ++a)
    for (const std::size_t lane : plan.lane_of_direction)
      values.push_back(g[plan.layout.index(cell * grid.per_cell + a, lane)]);
  return values;
}

void DomainSpace::set_cell_values(double *g, std::size_t cell,
                                  const std::vector<double> &values) const
{
  for (std::size_t a = 0; a < grid.per_cell; ++a)
    for (std::size_t lane = 0; lane < plan.direction_of_lane.size(); ++lane)
      g[plan.layout.index(cell * grid.per_cell + a, lane)] =
          values.at(a * plan.lane_of_direction.size() + plan.direction_of_lane[lane]);
}

} // namespace MicroMacro::internal
