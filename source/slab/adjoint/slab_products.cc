#include "slab/adjoint/slab_products.h"

#include "algebra/quadrature.h"
#include "slab/observer.h"
#include "slab/steps/beam_stage.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The weight of each unknown of a state in a quantity.
std::vector<double> weights_of_unknowns(const Slab &slab, const GoalWeights &weights)
{
  const SlabEquation<double> &equation = slab.equation;
  const auto &medium = equation.medium;
  std::vector<double> all(equation.layout.size());
  const auto add = [&](const NodeWeights &detector, double factor) {
    for (const auto &[unknown, weight] : detector.terms)
      all[unknown] += factor * weight;
  };
  for (std::size_t node = 0; node < equation.layout.n_nodes; ++node)
    all[node] = weights.of_mass * equation.grid.node_masses[node];
  for (std::size_t k = 0; k < weights.of_detectors.size(); ++k)
    add(slab.space().detectors()[k], weights.of_detectors[k]);
  // The currents are those that leave on the left and on the right, and then their direct parts.
  for (std::size_t k = 0; k < weights.of_currents.size(); ++k) {
    const std::size_t side = k % 2;
    if (k < 2)
      add(outgoing_weights(equation, side), weights.of_currents[k]);
    for (std::size_t r = 0; r < medium.rays.size() && k >= 2; ++r)
      if (medium.rays[r].is_direct && medium.rays[r].from_side != side)
        all[equation.layout.first_of_beams() + medium.beam_unknown_at(r, side)] +=
            weights.of_currents[k] * medium.rays[r].cosine;
  }
  return all;
}

double scale_of_row(const SlabMedium<double> &medium, std::size_t node)
{
  for (const std::size_t side : {0, 1})
    if (medium.is_open(side) && node == medium.wall_node(side))
      return medium.wall_scale(side);
  return 1;
}

/// Sums the derivatives at the points, and moves them to the nodes.
class SlabProducts {
public:
  SlabProducts(const Slab &slab, const SolutionPair &solutions, const GroupSites *sites)
      : slab(slab), medium(slab.equation.medium), grid(medium.grid), layout(medium.layout()),
        velocities(medium.velocities), solutions(solutions), sites(sites),
        scattered(solutions.forward.rho, solutions.forward.rho + layout.n_nodes),
        scattering(layout.n_points), absorption(layout.n_points), source(layout.n_points)
  {
  }

  NodeGradients gradients()
  {
    if (!medium.rays.empty())
      add_beams();
    double population = 0;
    for (std::size_t point = 0; point < layout.n_points; ++point) {
      add_scattered(point);
      population -= grid.point_masses[point] * medium.slowness_at(point) * absorption[point];
    }
    return {{solutions.adjoint.rho, solutions.adjoint.rho + layout.n_nodes},
            at_nodes(scattering),
            at_nodes(absorption),
            at_nodes(source),
            population};
  }

private:
  /// The weight w ψ with which the equation of g at a point and a velocity counts in the quantity.
  double weight_of_row(std::size_t point, std::size_t j) const
  {
    return velocities.weights[j] * solutions.adjoint.g(point, velocities.size() - 1 - j);
  }

  /// Calls visit(node, site, value of the node's shape function) for the nodes of a point's cell.
  template <typename Visit>
  void for_each_node(std::size_t point, const Visit &visit) const
  {
    const std::size_t cell = point / grid.degree;
    for (std::size_t i = 0; i <= grid.degree; ++i)
      visit(grid.node(cell, i), cell * (grid.degree + 1) + i, grid.values(point % grid.degree, i));
  }

  void add_scattered(std::size_t point)
  {
    for_each_node(point, [&](std::size_t node, std::size_t /*site*/, double shape) {
      source[point] += shape * solutions.adjoint.rho[node];
      absorption[point] -= shape * solutions.adjoint.rho[node] * scattered[node];
    });
    const Matrix<double> &collision = medium.collision(point);
    for (std::size_t i = 0; i < velocities.size(); ++i) {
      const double weight = weight_of_row(point, i);
      absorption[point] -= medium.epsilon * medium.epsilon * weight * solutions.forward.g(point, i);
      for (std::size_t j = 0; j < velocities.size(); ++j)
        scattering[point] += weight * collision(i, j) * solutions.forward.g(point, j);
    }
  }

  /// What the beams give to other groups counts by the gains of the adjoint.
  void add_gains(double *of_beams) const
  {
    for (const Ray<double> &ray : medium.rays) {
      double *own = std::exchange(of_beams, of_beams + medium.per_ray());
      if (ray.feeds.empty())
        continue;
      std::transform(own, own + medium.per_ray(), solutions.gains, own, std::plus<>());
      const auto legendre =
          legendre_values(sites->degrees.size() + 1, ray.from_side == 0 ? -ray.cosine : ray.cosine);
      for (const unsigned l : sites->degrees)
        for (std::size_t point = 0; point < layout.n_points; ++point)
          for_each_node(point, [&](std::size_t /*node*/, std::size_t site, double shape) {
            own[site] += std::sqrt(2. * l + 1) * legendre[l] * shape *
                         solutions.gains[sites->first_of_moment(l - 1) + point];
          });
    }
  }

  /// The weight with which the equation of each unknown of the beams counts in the quantity. This
  /// also takes the beams out of `scattered`.
  std::vector<double> adjoint_of_beams()
  {
    std::vector<std::size_t> slots(layout.size());
    std::iota(slots.begin(), slots.end(), 0);
    const auto beams = assemble_beams(medium, 1, 0, slots);
    auto rows = weights_of_unknowns(slab, solutions.weights);
    double *of_beams = &rows[layout.first_of_beams()];
    for (const auto &share : beams.shares) {
      of_beams[share.column] += share.value * rows[share.row];
      scattered[share.row] -= share.value * solutions.forward.beams[share.column];
    }
    if (solutions.gains != nullptr)
      add_gains(of_beams);
    for (std::size_t node = 0; node < layout.n_nodes; ++node)
      rows[node] = solutions.adjoint.rho[node] / scale_of_row(medium, node);
    for (std::size_t point = 0; point < layout.n_points; ++point)
      for (std::size_t j = 0; j < velocities.size(); ++j)
        rows[layout.micro(point, j)] = weight_of_row(point, j);
    beams.solve_transposed(rows.data());
    return {of_beams, of_beams + layout.n_of_beams};
  }

  void add_beams()
  {
    const auto adjoint = adjoint_of_beams();
    const double epsilon = medium.epsilon;
    for (std::size_t r = 0; r < medium.rays.size(); ++r)
      for (std::size_t point = 0; point < layout.n_points; ++point) {
        const Ray<double> &ray = medium.rays[r];
        const std::size_t kernel = medium.kernel_of_point[point];
        double of_feed = 0;
        for (std::size_t j = 0; j < velocities.size() && !ray.feeds.empty(); ++j)
          of_feed += weight_of_row(point, j) * ray.feeds[kernel][j];
        for_each_node(point, [&](std::size_t node, std::size_t site, double shape) {
          const std::size_t k = r * medium.per_ray() + site;
          const double u = shape * solutions.forward.beams[k];
          const double of_gain = ray.feeds.empty() ? 0 : solutions.adjoint.rho[node] / epsilon;
          absorption[point] -= epsilon * u * adjoint[k];
          scattering[point] +=
              u / epsilon * (ray.losses[kernel] * (of_gain - adjoint[k]) + of_feed);
        });
      }
  }

  /// A change at the nodes is interpolated at the points.
  std::vector<double> at_nodes(const std::vector<double> &values) const
  {
    std::vector<double> field(layout.n_nodes);
    for (std::size_t point = 0; point < layout.n_points; ++point)
      for_each_node(point, [&](std::size_t node, std::size_t /*site*/, double shape) {
        field[node] += grid.point_masses[point] * shape * values[point] / grid.node_masses[node];
      });
    return field;
  }

  const Slab &slab;
  const SlabMedium<double> &medium;
  const SlabGrid &grid;
  const StateLayout layout;
  const Velocities &velocities;
  const SolutionPair &solutions;
  const GroupSites *sites;
  /// ρ of the forward solution without its beams.
  std::vector<double> scattered;
  /// The derivatives at the points, per unit of length.
  std::vector<double> scattering;
  std::vector<double> absorption;
  std::vector<double> source;
};

} // namespace

std::vector<double> adjoint_load(const Slab &slab, const GoalWeights &weights)
{
  const auto &medium = slab.equation.medium;
  const StateLayout layout = medium.layout();
  auto load = weights_of_unknowns(slab, weights);
  for (std::size_t node = 0; node < layout.n_nodes; ++node)
    load[node] *= scale_of_row(medium, node);
  for (std::size_t point = 0; point < layout.n_points; ++point) {
    double *row = &load[layout.micro(point, 0)];
    std::transform(row, row + layout.n_velocities, medium.velocities.weights.begin(), row,
                   std::divides<>());
    std::reverse(row, row + layout.n_velocities);
    medium.velocities.remove_average(row);
  }
  std::fill(load.begin() + layout.first_of_beams(), load.end(), 0.);
  return load;
}

NodeGradients gradients_in_slab(const Slab &slab, const SolutionPair &solutions,
                                const GroupSites *sites)
{
  return SlabProducts(slab, solutions, sites).gradients();
}

} // namespace MicroMacro::internal
