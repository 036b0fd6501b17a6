#include "domain/domain.h"

#include "base/limits.h"
#include "base/text.h"
#include "machine/resources.h"
#include "mesh/locator.h"
#include "noise/fourier/fourier_noise.h"
#include "noise/substitutes.h"
#include "problem/model_parameters.h"
#include "problem/parameters.h"
#include "problem/state.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// Gives a covariance noise a fixed set of modes on this mesh. The tolerance is the share of the
/// variance that may go missing, and with it of the mean's growth.
NoisePointer low_rank(const NoisePointer &model, const DomainGrid &grid)
{
  constexpr double tolerance = 1e-6;
  const auto most_modes = static_cast<std::size_t>(
      grid.team.minimum(std::min(2000., available_memory() / 40 / grid.nodes.size())));
  auto fixed = with_fixed_modes(model, grid.nodes, grid.node_numbers, tolerance, most_modes + 1);
  if (fixed != model && fixed->modes_in_space({grid.nodes[0]}, {}).size() > most_modes)
    throw InputError(model->parameter_at_fault(),
                     concat("the covariance needs more than ", most_modes,
                            " modes on this mesh; smooth it, or use the model fourier"));
  return fixed;
}

std::vector<double> sides_of(const DomainGrid &grid)
{
  std::vector<double> sides;
  for (std::size_t k = 0; k < grid.dimension; ++k)
    sides.push_back(grid.extent[k].width());
  return sides;
}

NoiseField noise_at_nodes(NoiseSettings settings, const NoisePointer &model, const DomainGrid &grid)
{
  settings.model = model;
  NoiseSites sites;
  sites.points = grid.nodes;
  sites.sides = sides_of(grid);
  sites.team = &grid.team;
  return {settings, sites};
}

std::vector<PointWeights> integrals_of(const Detectors &detectors, const DomainGrid &grid)
{
  std::vector<PointWeights> all;
  for (const auto &integral : detectors.integrals) {
    const auto values = PointSampler(grid, integral.second, "Output/Integrals").at_all_points();
    auto &terms = all.emplace_back();
    for (std::size_t point = 0; point < values.size(); ++point)
      if (values[point] != 0)
        terms.emplace_back(point, grid.masses[point] * values[point]);
  }
  return all;
}

std::vector<NodeWeights> weights_of(const Detectors &detectors, const DomainGrid &grid,
                                    const std::vector<PointWeights> &integral_weights,
                                    std::size_t first_correction)
{
  std::vector<NodeWeights> all;
  if (!detectors.probes.empty()) {
    const Locator locator(grid);
    for (const auto &probe : detectors.probes) {
      const auto found = locator.nearest(probe, 1e-6);
      const double outside = grid.team.minimum(found ? found->second : HUGE_VAL);
      if (std::isinf(outside))
        throw InputError("Output/Probes", concat("(", probe[0], ", ", probe[1],
                                                 grid.dimension > 2 ? concat(", ", probe[2]) : "",
                                                 ") is outside the mesh"));
      const double offer = found && found->second == outside ? grid.team.rank() : HUGE_VAL;
      all.push_back(grid.team.minimum(offer) == offer ? found->first : NodeWeights());
    }
  }
  for (const auto &values : integral_weights) {
    auto &terms = all.emplace_back().terms;
    for (const auto &[point, weight] : values)
      terms.emplace_back(grid.node_of_point[point], weight);
    all.back().correction = first_correction++;
  }
  return all;
}

} // namespace

void check_domain_problem(const Problem &problem)
{
  limits::require_range("Mesh/Degree", problem.degree, 1, limits::domain_degree);
  if (!is_zero(problem.boundary.left.beam) || !is_zero(problem.boundary.right.beam))
    throw InputError(is_zero(problem.boundary.left.beam) ? "Boundary/Right beam"
                                                         : "Boundary/Left beam",
                     "a beam is for a slab, where one cosine gives its direction; use an inflow "
                     "that depends on the direction");
  if (!(problem.solver.tolerance >= 1e-14 && problem.solver.tolerance <= 1e-2))
    throw InputError("Solver/Tolerance",
                     concat(problem.solver.tolerance, " is not between the limits 1e-14 and 1e-2"));
  if (!problem.noise.model)
    throw InputError("Noise/Model", "no model is given; no_noise() is the one without modes");
}

Domain::Domain(std::shared_ptr<const DomainMesh> on_mesh, const Problem &problem,
               unsigned n_threads)
    : mesh(std::move(on_mesh)), n_threads(n_threads), given(problem),
      grid(*mesh, problem.degree, problem.boundary), directions(problem.velocity, grid.dimension),
      noise_model(low_rank(problem.noise.model, grid)), plan(grid, directions),
      noise_field(noise_at_nodes(problem.noise, noise_model, grid)),
      medium(grid, directions, plan, problem, noise_field),
      loads(medium, problem.model.source, {0, end_time(problem)}), unknowns{grid.nodes.size(),
                                                                            medium.micro_size(), 1},
      integral_weights(integrals_of(problem.detectors, grid)),
      detector_weights(weights_of(problem.detectors, grid, integral_weights, first_correction()))
{
  if (medium.micro_size() > INT32_MAX)
    throw InputError("Mesh/Cells", "g has more entries than PETSc can index; lower it, Mesh/Degree "
                                   "or Velocity/Points, or raise Ensemble/Ranks per path");
  if (grid.team.size() > 1)
    require_one_noise();
}

/// Throws an InputError if the ranks get different noise at the nodes that they share. That happens
/// if a plug-in makes its modes from the whole list of points that it is given.
void Domain::require_one_noise() const
{
  NoiseBuffers buffers = noise_field.make_buffers();
  for (std::size_t k = 0; k < buffers.normals.size(); ++k)
    buffers.normals[k][0] = std::cos(k) / std::sqrt(buffers.normals.size());
  noise_field.make_factor({1, 0, 0, false}, buffers);
  std::vector<double> values;
  for (const Lanes &lanes : buffers.factor)
    values.push_back(lanes[0]);
  grid.halo.fill(values.data());
  bool differs = grid.team.maximum(noise_field.n_modes()) > noise_field.n_modes();
  for (std::size_t node = 0; node < values.size(); ++node)
    differs = differs || std::pow(values[node] - buffers.factor[node][0], 2) >
                             1e-20 * noise_field.largest_variance();
  if (differs)
    throw InputError(noise_model->parameter_at_fault(),
                     "its modes at a point depend on the other points, and so on the partition; "
                     "set Ensemble/Ranks per path = 1");
}

std::vector<double> Domain::initial_state() const
{
  const PointSampler initial(grid, given.model.initial_condition, "Model/Initial condition");
  const double epsilon = medium.epsilon;
  std::vector<double> state(unknowns.size());
  double *g = state.data() + unknowns.n_nodes;
  const auto lanes_of = [&](std::size_t point, std::size_t lane) -> double & {
    return g[medium.place_of(point, lane / n_lanes) + lane % n_lanes];
  };
  const auto &direction_of_lane = plan.direction_of_lane;
  std::vector<double> averages(grid.n_points());
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const double first = averages[point] = initial(point, directions.v[0]);
    for (std::size_t lane = 0;
         lane < direction_of_lane.size() && initial.datum.depends_on_velocity(); ++lane) {
      lanes_of(point, lane) = initial(point, directions.v[direction_of_lane[lane]]);
      averages[point] +=
          plan.weights[lane / n_lanes][lane % n_lanes] * (lanes_of(point, lane) - first);
    }
    state[grid.node_of_point[point]] +=
        grid.masses[point] / grid.node_masses[grid.node_of_point[point]] * averages[point];
  }
  grid.halo.sum(state.data());
  const auto [least, greatest] = std::minmax_element(averages.begin(), averages.end());
  const double largest = grid.team.maximum(std::max(*greatest, -*least));
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    // Samples just inside two cells differ by rounding. That is no jump, and must not be divided by
    // a small ε.
    const double step = averages[point] - state[grid.node_of_point[point]];
    const double jump = std::abs(step) > 1e-9 * largest ? step : 0;
    for (std::size_t lane = 0;
         lane < direction_of_lane.size() && (jump != 0 || initial.datum.depends_on_velocity());
         ++lane) {
      double &value = lanes_of(point, lane);
      value = epsilon == 0
                  ? 0
                  : ((initial.datum.depends_on_velocity() ? value - averages[point] : 0) + jump) /
                        epsilon;
    }
  }
  return state;
}

Stepper<double> Domain::make_stepper(double length) const
{
  return make_domain_stepper(medium, loads, given.solver, length, given.time.order, n_threads,
                             counts);
}

double Domain::multiplication_rate() const
{
  return grid.team.maximum(
      std::max(0., -*std::min_element(medium.absorption.begin(), medium.absorption.end())));
}

double Domain::longest_automatic_step() const
{
  return 0.2 / multiplication_rate();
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

/// Throws an InputError if the mean has no steady state. Where anything gains particles, the test
/// is that a positive source gives a positive solution.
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
  if (gains.high <= 0)
    return;

  Problem lit = given;
  lit.model.source = 1.;
  lit.detectors = {};
  for (const auto &wall : walls_of(lit.boundary, grid.dimension))
    const_cast<BoundaryEnd *>(wall.second)->inflow = 0.;
  const Domain trial(mesh, lit, n_threads);
  const auto stepper = trial.make_stepper(HUGE_VAL);
  std::vector<double> work(stepper.work_size);
  State<double> state(unknowns);
  Span seen;
  state.access([&](const BlockedState<double> &view) {
    stepper.advance_path(view, stepper.mean_factor.data(), 0., work.data());
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      if (const double rho = view.rho[grid.node_of_point[point]]; medium.net_absorption(point) < 0)
        seen = {std::isfinite(rho) ? std::min(seen.low, rho) : -HUGE_VAL, std::max(seen.high, rho)};
  });
  if (const double greatest = grid.team.maximum(seen.high); seen.low < -0.05 * greatest)
    throw InputError("Time/Steady", "there is no steady state: the mean keeps growing, since "
                                    "particles are gained faster than they are lost");
}

void Domain::set_cross_sections(const Coefficient &scattering, const Coefficient &absorption)
{
  medium.set_cross_sections(scattering, absorption);
  given.model.scattering = scattering;
  given.model.absorption = absorption;
}

void Domain::set_source(const Coefficient &source, double now)
{
  loads = DomainLoads(medium, source, {now, now});
  given.model.source = source;
}

void Domain::search_data(const Span &window, bool is_thorough)
{
  if (is_thorough && loads.depend_on_time())
    loads = DomainLoads(medium, given.model.source, window);
  else
    loads.search_data(window);
}

bool Domain::has_positive_data() const
{
  const auto is_positive = [](const std::vector<double> &values) {
    return std::all_of(values.begin(), values.end(), [](double value) { return value >= 0; });
  };
  const PointSampler initial(grid, given.model.initial_condition, "Model/Initial condition");
  const double end = end_time(given);
  bool is_so = is_positive(loads.values_at(0.1 * end)) &&
               is_positive(loads.values_at(M_1_PI * end)) &&
               is_positive(loads.values_at(M_LN2 * end));
  for (std::size_t point = 0; point < grid.n_points() && is_so; ++point)
    is_so = initial(point, directions.v[point % directions.size()]) >= 0;
  return !grid.team.any(!is_so);
}

std::vector<std::string> Domain::warnings() const
{
  std::vector<std::string> all;
  if (!medium.kernel_warning.empty())
    all.push_back(medium.kernel_warning);
  // The two sides of a periodic face are the same nodes, and so should have the same noise and f.
  const PointSampler initial(grid, given.model.initial_condition, "Model/Initial condition");
  std::vector<Position> images;
  Span jumps;
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const Position &node = grid.nodes[grid.node_of_point[point]];
    const double value = initial.datum.at(
        {inside_position(grid, point), directions.v[0], 0, grid.materials[point / grid.per_cell]});
    jumps.high = std::max(jumps.high, std::abs(value));
    if (grid.dof_of_point[point] < grid.nodes.size())
      continue;
    jumps.low = std::max(
        jumps.low, std::abs(value - initial.datum.at({node, directions.v[0], 0,
                                                      grid.materials[point / grid.per_cell]})));
    if (images.size() < 2000)
      images.insert(images.end(), {grid.points[point], node});
  }
  std::vector<std::string> keys;
  jumps = {grid.team.maximum(jumps.low), grid.team.maximum(jumps.high)};
  if (jumps.low > 1e-4 * jumps.high &&
      (Formula::of(initial.datum).range(box_of(grid, {}, *grid.all_materials.begin())).stepwise &
       position_axes) == 0)
    keys.emplace_back("Model/Initial condition");
  bool noise_jumps = false;
  if (!images.empty() && !noise_field.is_zero()) {
    std::vector<double> gaps(images.size() / 2);
    for (const auto &mode : noise_model->modes_in_space(images, sides_of(grid)))
      for (std::size_t k = 0; k < gaps.size(); ++k)
        gaps[k] += std::pow(given.noise.amplitude * (mode[2 * k] - mode[2 * k + 1]), 2);
    noise_jumps =
        *std::max_element(gaps.begin(), gaps.end()) > 1e-4 * noise_field.largest_variance();
  }
  if (grid.team.any(noise_jumps))
    keys.push_back(dynamic_cast<const FourierNoise *>(noise_model.get()) != nullptr
                       ? "Noise/Fourier/Base wavenumber"
                       : noise_model->parameter_at_fault());
  if (!keys.empty())
    all.push_back(join(keys, ", ") +
                  ": not periodic on this periodic mesh, so there is a jump where its sides meet; "
                  "make the values there equal, or use walls");
  return all;
}

} // namespace MicroMacro::internal
