#include "domain/domain_family.h"

#include "accuracy/variance_error.h"
#include "base/limits.h"
#include "base/text.h"
#include "domain/path_memory.h"
#include "machine/resources.h"
#include "time/path.h"

namespace MicroMacro::internal {
namespace {

/// The error of a run over its difference from a better and from a coarser resolution. If one step
/// of refinement divides an error by r, these are r/(r − 1) and 1/(r − 1). The values of r are
/// rough guesses, and have not been calibrated against known errors.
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
  return std::min<unsigned>(order + std::max(4U, order / 12 * 4), limits::direction_order);
}

unsigned coarser_order(unsigned order)
{
  return order - std::max(2U, order / 8 * 2);
}

Resolution with_order(Resolution resolution, unsigned order)
{
  resolution.points = order;
  return resolution;
}

Resolution with_degree(Resolution resolution, unsigned degree)
{
  resolution.degree = degree;
  return resolution;
}

} // namespace

DomainFamily::DomainFamily(const Domain &domain, const Interrupt &interrupt)
    : domain(domain), interrupt(interrupt), is_steady(domain.problem().time.steady),
      shares_inverses(!domain.team().any(domain.grid.shapes.size() * 2 >
                                         std::max<std::size_t>(domain.grid.n_cells(), 2))),
      iterations(domain.summary().mean_iterations),
      room(domain.team().minimum(memory_share(domain.team().ranks_on_machine())) *
           domain.team().size())
{
}

CellKind DomainFamily::cells_at(const Resolution &resolution) const
{
  return {domain.grid.dimension, resolution.degree, domain.grid.element.is_simplex};
}

double DomainFamily::n_points(const Resolution &resolution) const
{
  return static_cast<double>(domain.grid.cell_numbers.count * cells_at(resolution).n_nodes());
}

double DomainFamily::lanes_per_point(const Resolution &resolution) const
{
  return static_cast<double>(
      packing_of(cells_at(resolution), domain.grid.is_aligned, resolution.points).n_all_lanes);
}

bool DomainFamily::fits(const Resolution &resolution, double more_copies_of_g) const
{
  const PathSizes sizes{cells_at(resolution), lanes_per_point(resolution),
                        static_cast<double>(domain.noise().n_modes()), is_steady ? 1. : 2.};
  return domain.grid.cell_numbers.count * path_bytes_per_cell(domain.problem(), sizes) +
             sizeof(double) * more_copies_of_g * n_points(resolution) * sizes.lanes <
         room;
}

double DomainFamily::seconds(const Resolution &resolution) const
{
  // Seconds for each point: in the set-up, and in a sweep apart from its directions.
  constexpr double for_setup = 2e-6;
  constexpr double for_correction = 4e-8;
  // Each value of g costs a fixed time, and a row of its cell's inverse or of its elimination.
  const auto per_cell = static_cast<double>(cells_at(resolution).n_nodes());
  const double per_value = 3e-10 + 3e-11 * per_cell * (shares_inverses ? 1 : 1 + per_cell / 2);
  const double stages =
      is_steady ? 1 : (total_steps(resolution.schedule) + 1.) * (resolution.order == 4 ? 5 : 2);
  // A stage has about three passes over g besides its iterations.
  const double sweeps = (std::isfinite(iterations) ? iterations : 10) + 3;
  return n_points(resolution) *
         (for_setup + stages * sweeps * (for_correction + lanes_per_point(resolution) * per_value));
}

std::shared_ptr<const Discretization> DomainFamily::discretize(const Resolution &resolution) const
{
  Problem changed = resolution.applied_to(domain.problem());
  changed.noise.model = domain.noise_model;
  changed.solver = {CollisionSolver::factored, "",
                    std::min(changed.solver.tolerance, SolverSettings().tolerance)};
  return std::make_shared<Domain>(domain.mesh, changed, domain.n_threads);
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
      with_stops(own.schedule, domain.timed_data().features().panel_ends(coarse_detail)), 2);
  const auto steps_per_segment = total_steps(own.schedule) / own.schedule.size();
  if (seconds(other) <= budget || steps_per_segment < 4)
    return {own, other, 4. / 3};
  // Longer steps are cheaper, but at least eight must remain for the order 2 to hold.
  const double ratio = steps_per_segment >= 32 ? 4 : 2;
  other.schedule = with_more_steps(own.schedule, 1 / ratio);
  return {other, own, 1 / (ratio * ratio - 1)};
}

CheckPlan DomainFamily::plan_check(const Schedule &schedule, double n_paths) const
{
  CheckPlan plan;
  plan.own = Resolution::of(domain.problem(), schedule);
  plan.seconds_per_source =
      std::max(least_seconds_per_source, seconds(plan.own) * (1 + n_paths) / 4);
  plan.advice_on_mesh =
      concat(domain.problem().boundary.ids ? "" : ", Mesh/Refinements",
             " or Mesh/Degree, and put cell faces on the boundaries of materials");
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

  const Resolution finer = with_order(base, finer_order(base.points));
  if (base.points == 2 || (finer.points > base.points && is_cheap(finer))) {
    plan.comparisons[from_velocities] = {base, finer, by_directions.from_better};
  } else {
    const Resolution coarser = with_order(base, coarser_order(base.points));
    plan.comparisons[from_velocities] = {coarser, base, by_directions.from_coarser};
    // Degree 1 can only be compared with degree 2, which is more affordable on fewer directions.
    base = base.degree == 1 ? coarser : base;
  }

  const Resolution higher = with_degree(base, base.degree + 1);
  if (base.degree == 1 ||
      (higher.degree <= highest_degree(domain.grid.element.is_simplex) && is_cheap(higher)))
    plan.comparisons[from_mesh] = {base, higher, mean_by_degree.from_better};
  else
    plan.comparisons[from_mesh] = {with_degree(base, base.degree - 1), base,
                                   mean_by_degree.from_coarser};
  return plan;
}

/// A batch costs eight whole paths here, so there is one, over as many steps as the time allows.
std::optional<VariancePlan> DomainFamily::plan_variance_check(const Resolution &resolution,
                                                              double budget) const
{
  const bool raises_degree = resolution.degree < highest_degree(domain.grid.element.is_simplex);
  const bool raises_order = resolution.points <= 4;
  const Resolution by_degree =
      with_degree(resolution, raises_degree ? resolution.degree + 1 : resolution.degree - 1);
  const Resolution by_order =
      with_order(resolution, (raises_order ? finer_order : coarser_order)(resolution.points));
  // The run's own resolution is followed with its steps, and again with twice as many.
  const double cost = n_lanes * (3 * seconds(resolution) + seconds(by_degree) + seconds(by_order));
  const double steps = std::min(1., 1.5 * budget / cost) * total_steps(resolution.schedule);
  if (steps < 1 || !fits(by_degree, 2 * n_lanes) || !fits(by_order, 2 * n_lanes))
    return std::nullopt;

  VariancePlan plan;
  plan.own = discretize(resolution);
  plan.schedule = first_steps(resolution.schedule, steps);
  plan.alternatives[from_mesh] = {[this, by_degree] { return discretize(by_degree); }, 1,
                                  raises_degree ? variance_by_degree.from_better
                                                : variance_by_degree.from_coarser};
  plan.alternatives[from_velocities] = {[this, by_order] { return discretize(by_order); }, 1,
                                        raises_order ? by_directions.from_better
                                                     : by_directions.from_coarser};
  plan.alternatives[from_step] = {[own = plan.own] { return own; }, 2, variance_by_half_step};
  return plan;
}

} // namespace MicroMacro::internal
