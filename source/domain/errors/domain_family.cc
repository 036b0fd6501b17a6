#include "domain/errors/domain_family.h"

#include "accuracy/variance_error.h"
#include "base/limits.h"
#include "base/text.h"
#include "domain/domain_directions.h"
#include "domain/path_memory.h"
#include "machine/resources.h"
#include "mesh/wall_planes.h"
#include "problem/point_sources.h"
#include "time/path.h"

namespace MicroMacro::internal {
namespace {

/// The error of a run over its difference from a better and from a coarser resolution. If one step
/// of refinement divides an error by r, these are r/(r − 1) and 1/(r − 1). Those for the mean
/// are tested on the random problems of doc/verification.md. Those for the variance are guesses.
struct ErrorFactors {
  double from_better;
  double from_coarser;
};
/// For the mean, one degree gains about 4, and one order of directions 2.5 to 6.
constexpr ErrorFactors mean_by_degree = {1.3, 0.4};
constexpr ErrorFactors by_directions = {1.2, 0.7};
/// For the variance, one degree gains about 3, and half the step 2.5.
constexpr ErrorFactors variance_by_degree = {1.4, 0.5};
constexpr double variance_by_half_step = 1 / 0.6;

/// Each source of error may take this long, or a quarter of the run's time if that is more.
constexpr double least_seconds_per_source = 0.45;

/// Orders that differ by four, or by a third, keep the same mirrors in most meshes.
unsigned finer_order(unsigned order)
{
  return order + std::max(4U, order / 12 * 4);
}

unsigned coarser_order(unsigned order)
{
  return std::max(2U, order - std::max(2U, order / 8 * 2));
}

/// Changes the order of the directions and of the rays. Azimuths that are given apart count as half
/// an order each.
Resolution with_orders(Resolution resolution, unsigned (*change)(unsigned))
{
  const auto apply = [&](unsigned &cosines, unsigned &azimuths, unsigned most_cosines) {
    cosines = std::min(change(cosines), most_cosines);
    azimuths = azimuths == 0 ? 0 : std::min<unsigned>(2 * change(azimuths / 2), limits::azimuths);
  };
  apply(resolution.points, resolution.azimuths, limits::direction_order);
  if (resolution.ray_points > 0)
    apply(resolution.ray_points, resolution.ray_azimuths, limits::ray_order);
  return resolution;
}

double count_closed_sides(const DomainGrid &grid)
{
  return static_cast<double>(
      2 * periods_of(grid).size() +
      std::count_if(grid.walls.begin(), grid.walls.end(), [](const auto &wall) {
        return wall.condition.kind == BoundaryKind::reflecting;
      }));
}

Resolution with_degree(Resolution resolution, unsigned degree)
{
  resolution.degree = degree;
  return resolution;
}

} // namespace

DomainFamily::DomainFamily(std::shared_ptr<const Domain> of_run, AnyGroups groups,
                           const Interrupt &interrupt, MeshRecipe recipe)
    : given(std::move(of_run)), groups(std::move(groups)), recipe(std::move(recipe)),
      interrupt(interrupt), is_steady(domain.problem().time.steady),
      shares_inverses(!domain.team().any(domain.grid.shapes.size() * 2 >
                                         std::max<std::size_t>(domain.grid.n_cells(), 2))),
      n_closed_sides(count_closed_sides(domain.grid)),
      iterations(equation.summary().mean_iterations),
      room(domain.team().minimum(memory_share(domain.team().ranks_on_machine())) *
           domain.team().size())
{
}

CellKind DomainFamily::cells_at(const Resolution &resolution) const
{
  return {domain.grid.dimension, resolution.degree, domain.grid.element.is_simplex};
}

Resolution DomainFamily::given_resolution(const Schedule &schedule) const
{
  Resolution resolution = Resolution::of(domain.problem(), schedule);
  if (const auto rays = ray_order_of(domain.problem(), domain.grid.dimension)) {
    resolution.ray_points = rays->cosines;
    resolution.ray_azimuths = rays->azimuths;
  }
  return resolution;
}

const DomainFamily::ChosenMesh &DomainFamily::mesh_of(const MeshChoice &choice) const
{
  const std::string bytes = to_bytes(choice);
  for (const ChosenMesh &known : meshes)
    if (known.choice == bytes)
      return known;
  if (meshes.size() > 1)
    meshes.pop_front();
  if (choice.is_given_mesh() && !recipe.refined)
    return meshes.emplace_back(
        ChosenMesh{bytes, domain.mesh, static_cast<double>(domain.grid.cell_numbers.count)});
  const MeshRecipe chosen = recipe.refined(choice, periods_of(domain.grid));
  return meshes.emplace_back(ChosenMesh{bytes, chosen.make(Communicator::alone()), chosen.n_cells});
}

double DomainFamily::n_cells(const Resolution &resolution) const
{
  // A mesh with all cells halved may be too large to be made.
  MeshChoice choice = resolution.mesh;
  const unsigned halvings = std::exchange(choice.halvings, 0);
  return std::ldexp(mesh_of(choice).n_cells, static_cast<int>(domain.grid.dimension * halvings));
}

double DomainFamily::n_points(const Resolution &resolution) const
{
  return n_cells(resolution) * static_cast<double>(cells_at(resolution).n_nodes());
}

double DomainFamily::lanes_of(const Resolution &resolution, const DirectionOrder &order) const
{
  const auto packing = packing_of(cells_at(resolution), domain.grid.is_aligned,
                                  order.per_quadrant(), order.cosines / 2);
  return static_cast<double>(packing.n_all_lanes);
}

double DomainFamily::lanes_of_rays(const Resolution &resolution) const
{
  return (has_current(domain.problem().beam) ? n_lanes : 0) +
         (resolution.ray_points > 0
              ? lanes_of(resolution,
                         DirectionOrder::of(resolution.ray_points, resolution.ray_azimuths))
              : 0);
}

double DomainFamily::lanes_per_point(const Resolution &resolution) const
{
  return lanes_of(resolution, DirectionOrder::of(resolution.points, resolution.azimuths)) +
         (is_steady ? 0 : lanes_of_rays(resolution));
}

bool DomainFamily::fits(const Resolution &resolution, double more_copies_of_g) const
{
  const Problem problem = resolution.applied_to(domain.problem());
  const PathSizes sizes{cells_at(resolution), lanes_per_point(resolution),
                        static_cast<double>(domain.noise().n_modes()), is_steady ? 1. : 2.};
  // The rays of a steady state are swept in parts, unless their data depend on the direction.
  const double of_steady_rays =
      is_steady && has_directed_data(problem, domain.grid) ? 3 * lanes_of_rays(resolution) : 0;
  // Half the values on a closed side are lagged, and have about 50 copies in the plan and in GMRES.
  const double lagged = 25 * n_closed_sides *
                        std::pow(n_points(resolution), 1 - 1. / domain.grid.dimension) *
                        sizes.lanes;
  const double n_groups = groups ? groups->n_groups : 1;
  const double n_values = n_points(resolution) * (n_groups * sizes.lanes + of_steady_rays);
  return n_values < static_cast<double>(INT32_MAX) * domain.team().size() &&
         n_cells(resolution) * path_bytes_per_cell(problem, sizes) +
                 sizeof(double) * n_groups *
                     (lagged +
                      n_points(resolution) * (of_steady_rays + more_copies_of_g * sizes.lanes)) <
             room;
}

double DomainFamily::seconds(const Resolution &resolution) const
{
  // Seconds for each point: in the set-up, and in a sweep apart from its directions.
  constexpr double for_setup = 2e-6;
  constexpr double for_correction = 4e-8;
  // Each value of g costs a fixed time, and a row of its cell's inverse or of its elimination. The
  // cells of a box need no elimination, unless they have hanging faces, as about a fifth then do.
  const auto per_cell = static_cast<double>(cells_at(resolution).n_nodes());
  const bool is_box = shares_inverses || !resolution.mesh.axes.empty();
  const double share_eliminated = !is_box ? 1 : resolution.mesh.marks.empty() ? 0 : 0.2;
  const double per_value = 3e-10 + 3e-11 * per_cell * (1 + share_eliminated * per_cell / 2);
  const double stages =
      is_steady ? 1 : (total_steps(resolution.schedule) + 1.) * (resolution.order == 4 ? 5 : 2);
  // A stage has about three passes over g besides its iterations. Rays need one sweep and about one
  // more pass, and a few more sweeps if faces are lagged.
  const double sweeps = (std::isfinite(iterations) ? iterations : 10) + 3;
  const double sweeps_of_rays = n_closed_sides > 0 ? 6 : 2;
  const double lanes =
      lanes_of(resolution, DirectionOrder::of(resolution.points, resolution.azimuths));
  // The transfers and their diffusion add about half to the time of each group.
  return (groups ? 1.5 * groups->n_groups * groups->n_solves : 1) * n_points(resolution) *
         (for_setup + stages * (sweeps * (for_correction + lanes * per_value) +
                                sweeps_of_rays * lanes_of_rays(resolution) * per_value));
}

std::shared_ptr<const Discretization> DomainFamily::discretize(const Resolution &resolution) const
{
  Problem changed = resolution.applied_to(domain.problem());
  changed.noise.model = domain.noise_model;
  changed.solver.petsc_options = "";
  return with_layer(groups, std::make_shared<Domain>(mesh_of(resolution.mesh).mesh, changed,
                                                     domain.n_threads,
                                                     DataRule{false, tolerance_at_jumps}));
}

Trial DomainFamily::solve(const Resolution &resolution) const
{
  if (!fits(resolution))
    throw std::bad_alloc();
  const auto other = discretize(resolution);
  return {other, resolution.schedule, mean_fields(*other, resolution.schedule, interrupt)};
}

/// Compares with twice the steps if that is affordable, and otherwise with a half or a quarter of
/// them. The factors are those of a method of order 2.
Comparison DomainFamily::compare_steps(const Resolution &own, double budget) const
{
  Resolution other = own;
  other.schedule = with_more_steps(
      with_stops(own.schedule, equation.timed_data().features().panel_ends(coarse_detail)), 2);
  const auto steps_per_segment = total_steps(own.schedule) / own.schedule.size();
  if (seconds(other) <= budget || steps_per_segment < 4)
    return {own, other, 4. / 3};
  // Longer steps are cheaper, but at least eight must remain for the order 2 to hold.
  const double ratio = steps_per_segment >= 32 ? 4 : 2;
  other.schedule = with_more_steps(own.schedule, 1 / ratio);
  return {other, own, 1 / (ratio * ratio - 1)};
}

/// Compares with more directions if that takes no more than @p budget seconds, and otherwise with
/// fewer.
Comparison DomainFamily::compare_directions(const Resolution &base, double budget) const
{
  Resolution finer = with_orders(base, finer_order);
  // Another order of the same rule would share much of its error at the walls.
  if (std::any_of(domain.grid.walls.begin(), domain.grid.walls.end(),
                  [](const auto &wall) { return wall.condition.kind != BoundaryKind::reflecting; }))
    finer.quadrature = VelocityRule::composite;
  if (base.points == 2 || (finer.points > base.points && seconds(finer) <= budget && fits(finer)))
    return {base, finer, by_directions.from_better};
  return {with_orders(base, coarser_order), base, by_directions.from_coarser};
}

CheckPlan DomainFamily::plan_check(const Schedule &schedule, double n_paths) const
{
  CheckPlan plan;
  plan.own = given_resolution(schedule);
  plan.seconds_per_source =
      std::max(least_seconds_per_source, seconds(plan.own) * (1 + n_paths) / 4);
  plan.advice_on_mesh =
      concat(domain.problem().boundary.ids ? "" : ", Mesh/Refinements",
             " or Mesh/Degree, and put cell faces on the boundaries of materials");
  plan.advice_on_velocities =
      plan.own.points < limits::direction_order
          ? ""
          : "it is at its limit, so add azimuths as in `64, 512`, or set Velocity/Ray points";
  plan.remedy = ", or use --tolerance 0.01";
  const auto is_cheap = [&](const Resolution &resolution) {
    return seconds(resolution) <= plan.seconds_per_source && fits(resolution);
  };

  // The errors of the mesh and the directions hardly depend on the steps, so they are measured on
  // the longer ones.
  Resolution base = plan.own;
  if (!is_steady) {
    plan.comparisons[from_step] = compare_steps(plan.own, plan.seconds_per_source);
    base = plan.comparisons[from_step]->trial;
  }

  plan.comparisons[from_velocities] = compare_directions(base, plan.seconds_per_source);
  // Degree 1 can only be compared with degree 2, which is more affordable on fewer directions.
  base = base.degree == 1 ? plan.comparisons[from_velocities]->trial : base;

  const Resolution higher = with_degree(base, base.degree + 1);
  const auto is_at_hand = [&](const Resolution &resolution) {
    return resolution.degree <= highest_degree(domain.grid.element.is_simplex) &&
           is_cheap(resolution);
  };
  if (const Resolution highest = with_degree(base, base.degree + 2);
      domain.converges_erratically() && is_at_hand(highest))
    plan.comparisons[from_mesh] = {base, highest, mean_by_degree.from_better};
  else if (base.degree == 1 || is_at_hand(higher))
    plan.comparisons[from_mesh] = {base, higher, mean_by_degree.from_better};
  else
    plan.comparisons[from_mesh] = {with_degree(base, base.degree - 1), base,
                                   mean_by_degree.from_coarser};
  return plan;
}

/// The first steps alone overstate the error of the steps, since a source starts from nothing in
/// them. That error hardly depends on the mesh and the directions, so this plan measures it over
/// all steps on cheap ones. It is empty if even that takes far more than the @p budget.
std::optional<VariancePlan> DomainFamily::plan_for_all_steps(Resolution resolution,
                                                             double budget) const
{
  constexpr double most_budgets = 4;
  resolution.degree = 1;
  resolution.points = std::min(resolution.points, 4U);
  resolution.azimuths = resolution.ray_points = resolution.ray_azimuths = 0;
  if (3 * n_lanes * seconds(resolution) > most_budgets * budget)
    return std::nullopt;
  VariancePlan plan;
  plan.own = discretize(resolution);
  plan.schedule = resolution.schedule;
  return plan;
}

/// A batch costs eight whole paths here, so there is one, over as many steps as the time allows.
std::vector<VariancePlan> DomainFamily::plan_variance_check(const Resolution &resolution,
                                                            double budget) const
{
  const bool raises_degree = resolution.degree < highest_degree(domain.grid.element.is_simplex);
  const bool raises_order = resolution.points <= 4;
  const Resolution by_degree =
      with_degree(resolution, raises_degree ? resolution.degree + 1 : resolution.degree - 1);
  const Resolution by_order = with_orders(resolution, raises_order ? finer_order : coarser_order);
  // The run's own resolution is followed with its steps, and again with twice as many.
  const double cost = n_lanes * (3 * seconds(resolution) + seconds(by_degree) + seconds(by_order));
  const double steps = std::min(1., 1.5 * budget / cost) * total_steps(resolution.schedule);
  if (steps < 1 || !fits(by_degree, 2 * n_lanes) || !fits(by_order, 2 * n_lanes))
    return {};

  VariancePlan plan;
  plan.own = discretize(resolution);
  plan.schedule = first_steps(resolution.schedule, steps);
  plan.alternatives[from_mesh] = {[this, by_degree] { return discretize(by_degree); }, 1,
                                  raises_degree ? variance_by_degree.from_better
                                                : variance_by_degree.from_coarser};
  plan.alternatives[from_velocities] = {[this, by_order] { return discretize(by_order); }, 1,
                                        raises_order ? by_directions.from_better
                                                     : by_directions.from_coarser};
  std::vector<VariancePlan> plans = {plan};
  if (total_steps(plan.schedule) < total_steps(resolution.schedule))
    if (const auto for_all_steps = plan_for_all_steps(resolution, budget))
      plans.push_back(*for_all_steps);
  plans.back().alternatives[from_step] = {[own = plans.back().own] { return own; }, 2,
                                          variance_by_half_step};
  return plans;
}

} // namespace MicroMacro::internal
