#include "domain/errors/domain_search.h"

#include "accuracy/lengths.h"
#include "base/limits.h"
#include "domain/domain_directions.h"
#include "domain/errors/box_mesher.h"
#include "domain/errors/marking.h"
#include "mesh/refinement/graded_axis.h"
#include "mesh/wall_planes.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// An error over its difference from the better resolution, which has an error too. They are
/// calibrated on the random problems of doc/verification.md.
constexpr double factor_on_higher_degree = 1.6;
constexpr double factor_on_halved_cells = 1.4;
constexpr double factor_on_lower_degree = 0.3;
constexpr double factor_on_more_directions = 1.4;

bool has_open_walls(const DomainGrid &grid)
{
  return std::any_of(grid.walls.begin(), grid.walls.end(), [](const DomainGrid::Wall &wall) {
    return wall.condition.kind != BoundaryKind::reflecting;
  });
}

unsigned rounded_up(double count, unsigned unit, unsigned limit)
{
  return unit * static_cast<unsigned>(
                    std::min<double>(std::ceil(count / unit), std::floor(1. * limit / unit)));
}

} // namespace

DomainSearch::DomainSearch(std::shared_ptr<const Domain> given, const AnyGroups &groups,
                           const MeshRecipe &recipe, unsigned n_ranks, double tolerance,
                           const Interrupt &interrupt)
    : family(std::move(given), groups, interrupt, recipe), given_axes(recipe.axes),
      n_ranks(n_ranks), interrupt(interrupt), sectors(frame_of_walls(grid).sectors)
{
  // The data of the trials are to add no more than a few percent to their differences.
  family.tolerance_at_jumps = tolerance / 30;
}

Resolution DomainSearch::first_resolution(double tolerance) const
{
  Resolution first = family.given_resolution({});
  first.solver_tolerance = solver_tolerance_for(tolerance, first.solver_tolerance);
  first.epsilon = resolved_epsilon(tolerance);
  if (given_axes)
    first.mesh.axes = first_axes(domain, first.epsilon, given_axes(), tolerance, n_ranks);
  choose_first_directions(first);

  // A third degree pays from about three digits on, unless the mesh is fine already. In space it
  // pays at once on a box, and otherwise from four digits on. The fourth is kept for the
  // comparison.
  constexpr double many_cells = 2000;
  const double least_tolerance = grid.dimension == 2 ? 3e-3 : given_axes ? 0.1 : 3e-4;
  const bool pays_off = (tolerance < least_tolerance ||
                         (grid.dimension == 2 && !domain.problem().model.point_sources.empty())) &&
                        family.n_cells(first) < many_cells;
  first.degree = grid.element.is_simplex ? 2 : std::clamp(first.degree, pays_off ? 3U : 2U, 3U);
  return first;
}

/// An inflow that depends on v has a boundary layer that decides the interior, however thin it is.
/// A box therefore gets the least ε whose error is still far below the tolerance, and resolves
/// that.
double DomainSearch::resolved_epsilon(double tolerance) const
{
  const auto &sigma = domain.coefficients().scattering;
  const double epsilon = domain.problem().model.epsilon;
  if (!given_axes || !has_directed_inflow(grid))
    return epsilon;
  double width = HUGE_VAL;
  for (std::size_t axis = 0; axis < grid.dimension; ++axis)
    width = std::min(width, grid.extent[axis].width());
  return epsilon > 0 ? epsilon
                     : tolerance / 1000 * width * *std::min_element(sigma.begin(), sigma.end());
}

void DomainSearch::choose_first_directions(Resolution &first) const
{
  // In a medium with more mean free paths across than this, few particles have not yet scattered.
  constexpr double thick = 100;
  const VelocitySettings &given = domain.problem().velocity;
  const auto &sigma = domain.coefficients().scattering;
  first.quadrature =
      has_open_walls(grid) || !grid.is_aligned ? VelocityRule::composite : VelocityRule::gauss;
  first.points = std::clamp(first.points, 4U, 32U);
  first.azimuths = valid_azimuths(std::max(first.azimuths, 2 * first.points));
  if (!given.ray_points && first.ray_points == 0 &&
      *std::min_element(sigma.begin(), sigma.end()) * diameter_of(grid) < thick * first.epsilon) {
    first.ray_points = grid.dimension == 2 ? first.points : 2 * first.points;
    first.ray_azimuths = (grid.dimension == 2 ? 4 : 2) * first.azimuths;
  }
  first.ray_azimuths = first.ray_points > 0 ? valid_azimuths(first.ray_azimuths) : 0;
}

unsigned DomainSearch::valid_azimuths(double count) const
{
  return rounded_up(count, 4 * sectors, limits::azimuths);
}

double DomainSearch::longest_comparable_step() const
{
  if (has_open_walls(grid) || domain.problem().model.epsilon == 0)
    return HUGE_VAL;
  const auto &sigma = domain.coefficients().scattering;
  return longest_step_for_waves(
      domain.problem(),
      std::inner_product(sigma.begin(), sigma.end(), grid.masses.begin(), 0.) /
          domain.space().volume(),
      diameter_of(grid) / std::sqrt(grid.dimension));
}

std::size_t DomainSearch::n_velocities(const Resolution &resolution) const
{
  const std::size_t per_quadrant =
      DirectionOrder::of(resolution.points, resolution.azimuths).per_quadrant() +
      DirectionOrder::of(resolution.ray_points, resolution.ray_azimuths).per_quadrant();
  return per_quadrant << grid.dimension;
}

double DomainSearch::n_unknowns(const Resolution &resolution) const
{
  return (family.groups ? family.groups->n_groups : 1) * family.n_points(resolution) *
         family.lanes_per_point(resolution);
}

bool DomainSearch::is_within_limits(const Resolution &resolution) const
{
  constexpr double most_seconds = 1800;
  return family.n_cells(resolution) <= limits::cells && seconds(resolution) <= most_seconds &&
         family.fits(resolution);
}

std::vector<unsigned> DomainSearch::velocity_counts(const Resolution &resolution) const
{
  std::vector<unsigned> counts = {resolution.points};
  if (grid.dimension == 2)
    counts.push_back(resolution.azimuths);
  if (resolution.ray_points > 0)
    counts.push_back(grid.dimension == 2 ? resolution.ray_azimuths : resolution.ray_points);
  return counts;
}

Resolution DomainSearch::with_velocity_count(Resolution resolution, std::size_t k,
                                             double count) const
{
  if (k == 0) {
    // The azimuths follow, so that the degree of the kernels rises too.
    resolution.points = rounded_up(count, 2, limits::direction_order);
    resolution.azimuths = std::max(resolution.azimuths, valid_azimuths(2 * resolution.points));
    if (grid.dimension == 2 && resolution.ray_points > 0)
      resolution.ray_points = std::max(resolution.ray_points, resolution.points);
  } else if (grid.dimension == 2) {
    (k == 1 ? resolution.azimuths : resolution.ray_azimuths) = valid_azimuths(count);
  } else {
    resolution.ray_points = rounded_up(count, 2, limits::ray_order);
    resolution.ray_azimuths =
        std::max(resolution.ray_azimuths, valid_azimuths(2 * resolution.ray_points));
  }
  return resolution;
}

/// Each comparison has about twice the directions. Orders go in steps of 4, which fill whole packs.
Comparison DomainSearch::compare_velocities(const Resolution &resolution, std::size_t k) const
{
  const double count = velocity_counts(resolution)[k];
  const double more = grid.dimension == 2 && k > 0 ? 2 * count : 4 * std::ceil(count / 3);
  return {resolution, with_velocity_count(resolution, k, more), factor_on_more_directions};
}

Comparison DomainSearch::compare_meshes(const Resolution &resolution) const
{
  Resolution better = resolution;
  ++(grid.element.is_simplex ? better.mesh.halvings : better.degree);
  return {resolution, better,
          grid.element.is_simplex ? factor_on_halved_cells : factor_on_higher_degree};
}

std::optional<Comparison> DomainSearch::second_opinion(const Resolution &resolution,
                                                       const Trial &trial) const
{
  const auto &solved = dynamic_cast<const Domain &>(trial.discretization->carrier());
  if (!solved.converges_erratically())
    return std::nullopt;
  Resolution coarser = resolution;
  --coarser.degree;
  return Comparison{coarser, compare_meshes(resolution).reference, factor_on_lower_degree};
}

Resolution DomainSearch::with_finer_mesh(Resolution resolution, const MeshEvidence &evidence) const
{
  // If refining has stalled, the error is made where the roughness does not show it.
  constexpr double share_after_stall = 0.98;
  if (evidence.has_stalled && grid.dimension == 2 && !grid.element.is_simplex &&
      resolution.degree < 3) {
    ++resolution.degree;
    return resolution;
  }
  const auto along_axes = errors_over_groups(family.groups, evidence, [&](const MeshEvidence &own) {
    std::vector<double> flat;
    for (const CellError &error : domain_cell_errors(own, interrupt))
      flat.insert(flat.end(), error.begin(), error.end());
    return flat;
  });
  std::vector<CellError> errors;
  for (std::size_t k = 0; k < along_axes.size(); k += errors[0].size())
    errors.push_back({along_axes[k], along_axes[k + 1], along_axes[k + 2]});
  resolution.mesh =
      with_marked_cells_split(resolution.mesh, errors,
                              evidence.has_stalled ? share_after_stall : 1 - evidence.wanted_share);
  return resolution;
}

Resolution DomainSearch::with_largest_cells_split(Resolution resolution) const
{
  MeshChoice &mesh = resolution.mesh;
  if (mesh.axes.empty() || !mesh.marks.empty())
    mesh.marks.emplace_back(n_cells(resolution), 1);
  else
    std::transform(mesh.axes.begin(), mesh.axes.end(), mesh.axes.begin(), with_largest_halved);
  return resolution;
}

} // namespace MicroMacro::internal
