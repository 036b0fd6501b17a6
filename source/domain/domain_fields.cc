// What is observed and written of a Domain.

#include "domain/domain.h"

#include "algebra/quadrature.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

const Numbering *Domain::numbering(const std::string &axis) const
{
  return axis == "node"         ? &grid.node_numbers
         : axis == "mesh_point" ? &grid.dof_numbers
         : axis == "cell"       ? &grid.cell_numbers
                                : nullptr;
}

std::vector<double> Domain::cell_values(const double *g, std::size_t cell) const
{
  std::vector<double> values;
  values.reserve(grid.per_cell * directions.size());
  for (std::size_t a = 0; a < grid.per_cell; ++a)
    for (const std::size_t lane : plan.lane_of_direction)
      values.push_back(
          g[medium.place_of(cell * grid.per_cell + a, lane / n_lanes) + lane % n_lanes]);
  return values;
}

void Domain::set_cell_values(double *g, std::size_t cell, const std::vector<double> &values) const
{
  for (std::size_t a = 0; a < grid.per_cell; ++a)
    for (std::size_t lane = 0; lane < plan.direction_of_lane.size(); ++lane)
      g[medium.place_of(cell * grid.per_cell + a, lane / n_lanes) + lane % n_lanes] =
          values.at(a * directions.size() + plan.direction_of_lane[lane]);
}

std::vector<double> Domain::observed(State<double> &state) const
{
  std::vector<double> seen;
  state.access(
      [&](const BlockedState<double> &view) { seen = observed(view.rho, view.blocks[0]); });
  return seen;
}

std::vector<double> Domain::observed(const double *rho, const double *g) const
{
  const std::size_t n_nodes = grid.nodes.size();
  const std::size_t size = grid.per_cell;
  std::vector<double> seen(rho, rho + n_nodes);
  seen.resize(observed_size());
  const auto moments = medium.moments_of(g, grid.dimension + 1);
  const auto sum_over_directions = [&](std::size_t point, const auto &term) {
    double sum = 0;
    for (std::size_t pack = 0; pack < plan.n_packs(); ++pack)
      for (std::size_t lane = 0, first = medium.place_of(point, pack); lane < n_lanes; ++lane)
        sum += plan.weights[pack][lane] *
               term(pack * n_lanes + lane,
                    rho[grid.node_of_point[point]] + medium.epsilon * g[first + lane]);
    return sum;
  };
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const std::size_t node = grid.node_of_point[point];
    for (std::size_t k = 1; k <= grid.dimension; ++k)
      seen[k * n_nodes + node] += grid.masses[point] / grid.node_masses[node] *
                                  moments[point + (point / size * grid.dimension + k) * size];
    seen.back() += grid.masses[point] *
                   sum_over_directions(point, [](std::size_t, double f) { return f * f; });
  }
  for (const auto &at : plan.wall_points)
    seen[(grid.dimension + 1) * n_nodes + at.wall] +=
        sum_over_directions(at.point, [&](std::size_t lane, double f) {
          return f * std::max(0., std::inner_product(
                                      at.normal.begin(), at.normal.end(),
                                      directions.v[plan.direction_of_lane[lane]].begin(), 0.));
        });
  // Πf jumps where the medium does, and a rate of absorption needs it from inside the cells.
  for (std::size_t k = 0; k < integral_weights.size(); ++k)
    for (const auto &[point, weight] : integral_weights[k])
      seen[first_correction() + k] +=
          weight * medium.epsilon * moments[point + point / size * grid.dimension * size];
  for (std::size_t k = 1; k <= grid.dimension; ++k)
    grid.halo.sum(&seen[k * n_nodes]);
  grid.team.sum(&seen[n_observed_fields() * n_nodes], seen.size() - n_observed_fields() * n_nodes);
  return seen;
}

Fields Domain::fields(double time, const std::vector<double> &observed) const
{
  const std::size_t n_nodes = grid.nodes.size();
  const auto field = [&](std::size_t k) {
    return on_density_dofs({&observed[k * n_nodes], &observed[k * n_nodes] + n_nodes});
  };
  Fields fields;
  fields.time = time;
  fields.density = field(0);
  for (std::size_t k = 1; k <= grid.dimension; ++k)
    for (const double value : field(k))
      fields.flux.push_back(value);
  fields.mass = grid.team.sum(std::inner_product(observed.begin(), observed.begin() + n_own_nodes(),
                                                 grid.node_masses.begin(), 0.));
  fields.outgoing.assign(&observed[(grid.dimension + 1) * n_nodes], &observed[first_correction()]);
  fields.energy = observed[observed_size() - 1];
  fill_in_detectors(*this, observed, fields);
  return fields;
}

std::vector<double> Domain::on_density_dofs(std::vector<double> values) const
{
  values.resize(grid.node_of_dof.size());
  for (std::size_t dof = grid.nodes.size(); dof < values.size(); ++dof)
    values[dof] = values[grid.node_of_dof[dof]];
  return values;
}

std::vector<double> Domain::distribution(const std::vector<double> &state,
                                         std::size_t direction) const
{
  const std::size_t lane = plan.lane_of_direction[direction];
  std::vector<double> f(state.begin(), state.begin() + n_own_nodes());
  f.resize(unknowns.n_nodes);
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const std::size_t node = grid.node_of_point[point];
    f[node] += medium.epsilon * grid.masses[point] / grid.node_masses[node] *
               state[unknowns.n_nodes + medium.place_of(point, lane / n_lanes) + lane % n_lanes];
  }
  grid.halo.sum(f.data());
  return on_density_dofs(f);
}

std::vector<std::pair<std::string, double>> Domain::wall_currents(const Fields &fields) const
{
  std::vector<std::pair<std::string, double>> currents;
  for (std::size_t k = 0; k < grid.walls.size(); ++k)
    currents.emplace_back(grid.walls[k].name + "_outgoing",
                          k < fields.outgoing.size() ? fields.outgoing[k] : 0);
  return currents;
}

double Domain::inner_current(const Fields &fields) const
{
  double largest = 0;
  for (std::size_t k = 0; k < grid.dimension; ++k) {
    double sum = 0;
    for (std::size_t node = 0; node < n_own_nodes(); ++node)
      sum += grid.node_masses[node] * std::abs(fields.flux[k * grid.node_of_dof.size() + node]);
    largest = std::max(largest, grid.team.sum(sum) / grid.extent[k].width());
  }
  return 4 * medium.epsilon * largest;
}

/// The two have the same cells.
void Domain::overlap(const Discretization &other,
                     const std::function<void(const SharedPoint &)> &visit) const
{
  const std::array<const DomainGrid *, 2> grids = {&grid,
                                                   &dynamic_cast<const Domain &>(other).grid};
  const QuadratureRule rule = gauss_rule(std::max(grid.degree, grids[1]->degree) + 1);
  SharedPoint shared;
  const std::array<NodeWeights *, 2> weights = {&shared.first, &shared.second};
  for (std::size_t q = 0, count = std::lround(std::pow(rule.size(), grid.dimension)); q < count;
       ++q) {
    Position unit{};
    double weight = 1;
    for (std::size_t r = 0, rest = q; r < grid.dimension; ++r, rest /= rule.size()) {
      unit[r] = rule.points[rest % rule.size()];
      weight *= rule.weights[rest % rule.size()];
    }
    for (const std::size_t k : {0, 1})
      *weights[k] = grids[k]->weights_at(0, unit);
    for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
      for (const std::size_t k : {0, 1})
        for (std::size_t a = 0; a < grids[k]->per_cell; ++a)
          weights[k]->terms[a].first = grids[k]->node_of_point[cell * grids[k]->per_cell + a];
      const auto &masses = grid.shape(cell).masses;
      shared.weight = weight * std::accumulate(masses.begin(), masses.end(), 0.);
      shared.region = 0;
      for (std::size_t k = 0; k < grid.dimension; ++k)
        shared.region =
            2 * shared.region + (grid.points[cell * grid.per_cell][k] >
                                         grid.extent[k].low + 0.49 * grid.extent[k].width()
                                     ? 1
                                     : 0);
      visit(shared);
    }
  }
}

EquationSummary Domain::summary() const
{
  EquationSummary facts{HUGE_VAL,
                        0,
                        HUGE_VAL,
                        grid.cell_numbers.count,
                        directions.size(),
                        static_cast<double>(counts.iterations) / counts.solves,
                        static_cast<double>(counts.most)};
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const double kappa =
        medium.squares[1] / (-medium.eigenvalues(point)[1] * medium.scattering[point]);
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

std::vector<double> Domain::fingerprint() const
{
  std::vector<double> sums = {medium.epsilon, given.solver.tolerance};
  for (const auto &wall : grid.walls)
    sums.insert(sums.end(), {static_cast<double>(wall.condition.kind), wall.condition.albedo});
  // Each value counts by the number of its cell, so that the sums do not depend on the partition.
  const auto add = [&](std::size_t per_cell, const auto &value_at) {
    double sum = 0;
    for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
      for (std::size_t k = 0; k < per_cell; ++k)
        sum += weighted_size(grid.cell_numbers.numbers[cell] * per_cell + k,
                             value_at(cell * per_cell + k));
    sums.push_back(grid.team.sum(sum));
  };
  for (const auto *values : {&grid.masses, &medium.scattering, &medium.absorption})
    add(grid.per_cell, [&](std::size_t point) { return (*values)[point]; });
  const auto state = initial_state();
  for (const auto *values : {&medium.drift, &noise_field.variance(), &state})
    add(grid.per_cell, [&](std::size_t point) { return (*values)[grid.node_of_point[point]]; });
  add(medium.micro_size() / grid.n_cells(),
      [&](std::size_t k) { return state[unknowns.n_nodes + k]; });
  add(grid.per_cell, [&](std::size_t point) { return weighted_sum(medium.eigenvalues(point)); });
  sums.push_back(weighted_sum(directions.weights));
  for (const double share : {M_1_PI, M_LN2}) {
    const double time = share * timed_data().features().span.high;
    const auto values = loads.values_at(time);
    add(loads.source_size() / grid.n_cells(), [&](std::size_t k) { return values[k]; });
    sums.push_back(loads.largest_inflow(time));
    sums.push_back(grid.team.sum(
        std::accumulate(values.begin(), values.end(), 0.,
                        [](double sum, double value) { return sum + std::abs(value); })));
  }
  return sums;
}

std::vector<Dataset> Domain::datasets(const std::vector<const Fields *> &means) const
{
  const std::pair node("node", grid.nodes.size());
  const std::pair axis("axis", std::size_t{grid.dimension});
  const std::pair cell("cell", grid.n_cells());
  const std::pair vertex("mesh_point", grid.node_of_dof.size());
  const std::pair direction("direction", directions.size());
  std::vector<Dataset> all;
  for (std::size_t k = 0; k < grid.dimension; ++k) {
    all.push_back(
        {std::string(1, "xyz"[k]), "a coordinate of the nodes of the density", {node}, {}});
    for (const Position &at : grid.nodes)
      all.back().values.push_back(at[k]);
  }
  Dataset points{"mesh_points",
                 "the nodes, and then their images on periodic sides",
                 {vertex, axis},
                 std::vector<double>(vertex.second * axis.second)};
  for (std::size_t point = 0; point < grid.n_points(); ++point)
    std::copy_n(grid.points[point].begin(), grid.dimension,
                &points.values[grid.dof_of_point[point] * axis.second]);
  Dataset nodes{"mesh_nodes", "the node that each mesh point is", {vertex}, {}, {}, true};
  for (const std::uint32_t of_dof : grid.node_of_dof)
    nodes.values.push_back(grid.node_numbers.numbers[of_dof]);
  Dataset cells{"mesh_cells",
                "the mesh points of each cell, in lexicographic order",
                {cell, {"cell_point", grid.per_cell}},
                {},
                {},
                true};
  for (const std::uint32_t dof : grid.dof_of_point)
    cells.values.push_back(grid.dof_numbers.numbers[dof]);
  Dataset v{"v", "the directions", {direction, {"component", 3}}, {}};
  for (const auto &one : directions.v)
    v.values.insert(v.values.end(), one.begin(), one.end());
  Dataset flux{
      "flux", "the mean of the flux, Pi(v f)/epsilon", {{"t", means.size()}, axis, node}, {}};
  for (const Fields *mean : means)
    for (auto first = mean->flux.begin(); first != mean->flux.end(); first += vertex.second)
      flux.values.insert(flux.values.end(), first, first + node.second);
  all.insert(all.end(),
             {std::move(points),
              std::move(v),
              std::move(flux),
              {"weights", "of the directions", {direction}, directions.weights},
              {"node_masses", "the weights of the nodes in an integral", {node}, grid.node_masses},
              std::move(nodes),
              std::move(cells),
              {"material",
               "the material id of each cell",
               {cell},
               {grid.materials.begin(), grid.materials.end()},
               {},
               true}});
  return all;
}

} // namespace MicroMacro::internal
