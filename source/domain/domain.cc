#include "domain/domain.h"

#include "base/limits.h"
#include "base/text.h"
#include "domain/adjoint/domain_adjoint.h"
#include "domain/data/initial_state.h"
#include "domain/domain_directions.h"
#include "domain/domain_noise.h"
#include "domain/groups/domain_group_mesh.h"
#include "domain/periodicity.h"
#include "domain/stage/batch_solvers.h"
#include "noise/fourier/fourier_noise.h"
#include "noise/substitutes.h"
#include "problem/boundary_parameters.h"
#include "problem/parameters.h"
#include "problem/point_sources.h"
#include "problem/state.h"
#include "velocity/varying_kernel.h"

#include <algorithm>

namespace MicroMacro::internal {

unsigned highest_degree(bool is_simplex)
{
  return is_simplex ? limits::simplex_degree : limits::domain_degree;
}

Problem without_data(Problem problem, unsigned dimension)
{
  problem.model.source = problem.model.initial_condition = 0.;
  problem.model.point_sources = {};
  problem.beam = {};
  problem.detectors = {};
  for (const auto &wall : walls_of(problem.boundary, dimension))
    const_cast<BoundaryEnd *>(wall.second)->inflow = 0.;
  return problem;
}

void check_domain_problem(const Problem &problem, unsigned dimension, bool is_simplex)
{
  const VelocitySettings &velocity = problem.velocity;
  if (velocity.quadrature == VelocityRule::telegraph)
    throw InputError("Velocity/Quadrature",
                     "this rule is for a slab; use gauss, double-gauss or composite");
  check_direction_order("Velocity/Points", DirectionOrder::of(velocity.points, velocity.azimuths),
                        limits::direction_order);
  if (velocity.ray_points.value_or(0) != 0)
    check_direction_order("Velocity/Ray points",
                          DirectionOrder::of(*velocity.ray_points, velocity.ray_azimuths),
                          limits::ray_order);
  for (const Position &probe : problem.detectors.probes)
    for (const PointSource &source : problem.model.point_sources)
      if (std::equal(probe.begin(), probe.begin() + dimension, source.place.begin()))
        throw InputError("Output/Probes",
                         position_text(probe, dimension) +
                             " lies on a point source, where the density is infinite");
  limits::require_range("Mesh/Degree", problem.degree, 1, limits::domain_degree);
  if (problem.degree > highest_degree(is_simplex))
    throw InputError("Mesh/Degree",
                     "whole triangles and tetrahedra have degree 1 or 2; a mesh file "
                     "can have more with Mesh/Simplices = split");
  if (!is_zero(problem.boundary.left.beam) || !is_zero(problem.boundary.right.beam))
    throw InputError(is_zero(problem.boundary.left.beam) ? "Boundary/Right beam"
                                                         : "Boundary/Left beam",
                     "this beam is for a slab, where one cosine gives its direction; use "
                     "Beam/Direction and Beam/Current");
  check_solver_tolerance(problem.solver);
  if (!problem.noise.model)
    throw InputError("Noise/Model", "no model is given; no_noise() is the one without modes");
}

SweepFrame::SweepFrame(const DomainGrid &grid, const VelocitySettings &velocity)
    : directions(directions_on(grid, velocity.quadrature,
                               DirectionOrder::of(velocity.points, velocity.azimuths))),
      plan(grid, directions), operators(grid)
{
}

Domain::Domain(std::shared_ptr<const DomainMesh> on_mesh, const Problem &problem,
               unsigned n_threads, DataRule rule)
    : mesh(std::move(on_mesh)), n_threads(n_threads),
      shared_grid(std::make_shared<DomainGrid>(*mesh, problem.degree, problem.boundary)),
      frame(std::make_shared<SweepFrame>(grid, problem.velocity)),
      noise_model(with_fixed_modes(problem.noise.model, grid)), rule(rule), given(problem),
      noise_field(noise_at_nodes(problem.noise, noise_model, grid)),
      medium(frame->operators, directions, plan, problem, noise_field, rule, 0),
      sources(medium, problem, rule)
{
  if (sources.n_values() > INT32_MAX)
    throw InputError("Mesh/Cells", "g has more entries than PETSc can index; lower it, Mesh/Degree "
                                   "or Velocity/Points, or raise Ensemble/Ranks per path");
  if (grid.team.size() > 1)
    require_one_noise(noise_field, *noise_model, grid);
}

Domain::Domain(const Domain &carrier, const Problem &problem, unsigned degree)
    : mesh(carrier.mesh), n_threads(carrier.n_threads), shared_grid(carrier.shared_grid),
      frame(carrier.frame), noise_model(problem.noise.model), rule(carrier.rule), given(problem),
      noise_field(noise_at_nodes(problem.noise, noise_model, grid)),
      medium(frame->operators, directions, plan, problem, noise_field, rule, degree),
      sources(medium, problem, rule)
{
}

std::unique_ptr<GroupMesh> Domain::mesh_for_groups(unsigned degree) const
{
  return make_domain_group_mesh(*this, degree);
}

std::unique_ptr<Adjoint> Domain::make_adjoint(const BlockedState<double> &state) const
{
  return make_domain_adjoint(*this, step_setting(), state);
}

DiscreteData Domain::initial_data(const Directions &on, DataRule by_rule) const
{
  return {Sites(grid), on, given.model.initial_condition, "Model/Initial condition", by_rule};
}

std::vector<double> Domain::initial_state() const
{
  auto state = has_rays() ? std::vector<double>() : initial_state_of(medium, initial);
  state.resize(layout().size());
  if (const RayFamily *family = sources.of_model_rays; family != nullptr && !family->is_steady)
    store_uncollided(family->whole->plan, medium.epsilon, initial,
                     &state[grid.nodes.size() + family->first_value]);
  return state;
}

void Domain::set_density(const std::vector<double> &density, std::vector<double> &state) const
{
  internal::set_density(medium, density, state);
}

bool Domain::has_batches() const
{
  return !noise_field.is_zero() && sources.families.empty() && given.solver.petsc_options.empty() &&
         suits_batches(medium);
}

StepSetting Domain::step_setting() const
{
  return {medium,
          sources,
          domain_space.watched_nodes,
          counts,
          given.solver,
          given.time.order,
          n_threads,
          has_batches() ? &batch_matrices : nullptr};
}

Stepper<double> Domain::make_stepper(double length) const
{
  return make_domain_stepper(step_setting(), length);
}

double Domain::multiplication_rate() const
{
  return grid.team.maximum(
      std::max(0., -*std::min_element(medium.absorption.begin(), medium.absorption.end())));
}

double Domain::longest_automatic_step() const
{
  return largest_growth_in_step / multiplication_rate();
}

std::optional<std::string> Domain::check_step(double length) const
{
  if (std::isinf(length))
    require_steady_state();
  else if (length * multiplication_rate() >= 1)
    throw InputError("Time/Step",
                     concat("the medium multiplies by more than e in a step of ", length,
                            ", which the scheme cannot follow; use auto, or a step below ",
                            longest_automatic_step()));
  return std::nullopt;
}

/// Throws an InputError if the mean has no steady state.
void Domain::require_steady_state() const
{
  Span gains{HUGE_VAL, -HUGE_VAL};
  for (std::size_t point = 0; point < grid.n_points(); ++point)
    gains = {std::min(gains.low, -medium.net_absorption(point)),
             std::max(gains.high, -medium.net_absorption(point))};
  gains = {grid.team.minimum(gains.low), grid.team.maximum(gains.high)};
  const bool leaks = std::any_of(grid.walls.begin(), grid.walls.end(), [](const auto &wall) {
    return wall.condition.kind != BoundaryKind::reflecting && wall.condition.albedo < 1;
  });
  if (!leaks && std::max(gains.high, -gains.low) <= 1e-13 * noise_field.largest_variance())
    throw InputError("Time/Steady",
                     "there is no steady state: the domain is closed, and nothing is absorbed");
  if (gains.high > 0 && keeps_growing())
    throw InputError("Time/Steady", "there is no steady state: the mean keeps growing, since "
                                    "particles are gained faster than they are lost");
}

/// Whether the medium is supercritical. Then the steady solution for a positive source is negative
/// somewhere in the part that gains particles.
bool Domain::keeps_growing() const
{
  // The scheme is not positive, so a coarse mesh may undershoot by this share of the largest value.
  constexpr double undershoot = 0.05;

  Problem lit = without_data(given, grid.dimension);
  lit.model.source = 1.;
  lit.velocity.ray_points = 0;
  const Domain trial(mesh, lit, n_threads);
  const auto stepper = trial.make_stepper(HUGE_VAL);
  std::vector<double> work(stepper.work_size);
  State<double> state(trial.layout());
  Span seen;
  state.access([&](const BlockedState<double> &view) {
    stepper.advance_path(view, stepper.mean_factor.data(), 0., work.data());
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      if (const double rho = view.rho[grid.node_of_point[point]]; medium.net_absorption(point) < 0)
        seen = {std::isfinite(rho) ? std::min(seen.low, rho) : -HUGE_VAL, std::max(seen.high, rho)};
  });
  return seen.low < -undershoot * grid.team.maximum(seen.high);
}

void Domain::set_cross_sections(const Coefficient &scattering, const Coefficient &absorption)
{
  medium.set_cross_sections(scattering, absorption);
  given.model.scattering = scattering;
  given.model.absorption = absorption;
}

void Domain::set_source(const Coefficient &source, double now)
{
  sources.set_source(source, now);
  given.model.source = source;
}

void Domain::search_data(const Span &window, bool is_thorough)
{
  sources.search_data(window, is_thorough);
}

bool Domain::has_positive_data() const
{
  const auto is_positive = [](double value) { return value >= 0; };
  // The loads of point sources and pencils change sign within their cells.
  bool is_so = given.model.point_sources.empty() && given.beam.pencils.empty();
  // The times avoid round fractions of the run, where a pulse often begins or ends.
  for (const double share : {0.1, M_1_PI, M_LN2})
    for (const DomainLoads *loads : sources.all_loads()) {
      const auto values = loads->values_at(share * end_time(given));
      is_so = is_so && std::all_of(values.begin(), values.end(), is_positive);
    }
  const std::size_t n_values =
      initial.datum.depends_on_velocity() ? directions_of_model().size() : 1;
  initial.evaluate(0, [&](std::size_t /*point*/, const double *values) {
    is_so = is_so && std::all_of(values, values + n_values, is_positive);
  });
  return !grid.team.any(!is_so);
}

std::vector<Coefficient> Domain::all_data() const
{
  const Model &model = given.model;
  std::vector<Coefficient> data = {model.scattering, model.absorption, model.source,
                                   model.initial_condition};
  for (const DomainGrid::Wall &wall : grid.walls)
    data.push_back(wall.condition.inflow);
  data.push_back(given.beam.current);
  for (const auto *integrals : {&given.detectors.integrals, &given.detectors.wall_integrals})
    for (const auto &integral : *integrals)
      data.push_back(integral.second);
  if (const auto *varying = dynamic_cast<const VaryingKernel *>(given.velocity.kernel.get()))
    for (const Coefficient &number :
         varying->coefficients({inside_position(grid, 0), {}, 0, grid.materials[0]}))
      data.push_back(number);
  return data;
}

std::vector<std::string> Domain::warnings() const
{
  std::vector<std::string> all = sources.warnings();
  all.insert(all.end(), domain_space.warnings.begin(), domain_space.warnings.end());
  if (const auto warning = initial.warning())
    all.push_back(*warning);
  if (!medium.kernel_warning.empty())
    all.push_back(medium.kernel_warning);
  if (const auto warning = periodicity_warning(*this))
    all.push_back(*warning);
  MeshGroups groups = grid.groups;
  std::set<unsigned> sides;
  for (const DomainGrid::Wall &wall : grid.walls)
    sides.insert(wall.id);
  if (!given.boundary.ids)
    groups.walls = PhysicalGroups::of_ids("wall", sides);
  for (const Coefficient &datum : all_data())
    for (const std::string &doubt : Formula::of(datum).doubts_about_ids(groups))
      if (std::find(all.begin(), all.end(), doubt) == all.end())
        all.push_back(doubt);
  return all;
}

EquationSummary Domain::summary() const
{
  EquationSummary facts{HUGE_VAL,
                        0,
                        HUGE_VAL,
                        grid.cell_numbers.count,
                        directions.size(),
                        static_cast<double>(counts.iterations) / counts.solves,
                        static_cast<double>(counts.most),
                        has_rays() ? directions_of_model().size() : 0};
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const double kappa =
        medium.basis.squares[1] / (-medium.eigenvalues(point)[1] * medium.scattering[point]);
    facts.least_kappa = std::min(facts.least_kappa, kappa);
    facts.greatest_kappa = std::max(facts.greatest_kappa, kappa);
  }
  for (const auto &lambda : medium.kernels)
    facts.gap = std::min(facts.gap, -*std::max_element(lambda.begin() + 1, lambda.end()));
  facts.least_kappa = grid.team.minimum(facts.least_kappa);
  facts.greatest_kappa = grid.team.maximum(facts.greatest_kappa);
  facts.gap = grid.team.minimum(facts.gap);
  return facts;
}

} // namespace MicroMacro::internal
