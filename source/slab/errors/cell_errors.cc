#include "slab/errors/cell_errors.h"

#include "accuracy/goal_weights.h"
#include "slab/slab.h"
#include "time/path.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

namespace {

/// The importance of each node to the goals. It is the steady density whose sources are their
/// detectors, since reversing v changes no isotropic data.
std::vector<double> importance_in_slab(const Slab &slab, const MeshEvidence &evidence)
{
  const SlabGrid &grid = slab.assembly.grid();
  const GoalWeights weights = goal_weights(evidence);
  Problem adjoint = slab.problem();
  adjoint.detectors = {};
  adjoint.model.source = weights.of_mass;
  adjoint.model.point_sources = {};
  std::vector<double> at_nodes(grid.nodes.size());
  std::array<double, 2> at_ends{};
  for (std::size_t k = 0; k < weights.of_detectors.size(); ++k)
    for (const auto &[node, weight] : slab.space().detectors()[k].terms)
      if (node < at_nodes.size())
        at_nodes[node] += weights.of_detectors[k] * weight;
  for (std::size_t k = 0; k < weights.of_currents.size(); ++k)
    at_ends[k % 2] += weights.of_currents[k];
  for (const std::size_t side : {0, 1}) {
    BoundaryEnd &end = side == 0 ? adjoint.boundary.left : adjoint.boundary.right;
    end.inflow = end.beam = 0.;
    // The current is about a quarter of the density there.
    at_nodes[side * (at_nodes.size() - 1)] += at_ends[side] / 4;
  }
  for (std::size_t node = 0; node < at_nodes.size(); ++node)
    if (at_nodes[node] != 0)
      adjoint.model.point_sources.push_back({at_nodes[node], {grid.nodes[node]}});
  // The features of the given data make the same velocities, and average the same cross sections.
  return mean_fields(Slab(grid.vertices, adjoint, &slab.equation.features()), steady_schedule(), {})
      .back()
      .density;
}

/// The importance times the density in each cell, over the largest such product. An error that is
/// relative to the density there reaches the goals by this share.
std::vector<double> shares_in_goals(const Slab &slab, const MeshEvidence &evidence,
                                    std::vector<double> &sizes)
{
  const SlabGrid &grid = slab.assembly.grid();
  const auto importance =
      evidence.importance != nullptr ? *evidence.importance : importance_in_slab(slab, evidence);
  const auto largest_in = [&](const std::vector<double> &field, std::size_t cell) {
    const auto first = field.begin() + cell * grid.degree;
    const auto [least, greatest] = std::minmax_element(first, first + grid.degree + 1);
    return std::max(*greatest, -*least);
  };
  std::vector<double> shares;
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    sizes[cell] = largest_in(evidence.trial.means.back().density, cell);
    shares.push_back(sizes[cell] * largest_in(importance, cell));
  }
  const double largest = *std::max_element(shares.begin(), shares.end());
  for (double &share : shares)
    share = largest > 0 ? share / largest : 1;
  return shares;
}

} // namespace

std::vector<double> slab_cell_errors(const MeshEvidence &evidence)
{
  const Trial &trial = evidence.trial;
  const Trial &better = evidence.better;
  const Slab &slab = dynamic_cast<const Slab &>(*trial.discretization);
  const SlabGrid &grid = slab.assembly.grid();
  const SlabGrid &fine = dynamic_cast<const Slab &>(*better.discretization).assembly.grid();
  const QuadratureRule unit = gauss_rule(grid.degree + 4);
  const auto value = [](const SlabGrid &on, const std::vector<double> &density, double x) {
    const std::size_t cell = on.cell_at(x);
    const auto shapes = on.shapes_at(cell, x);
    return std::inner_product(shapes.begin(), shapes.end(), density.begin() + cell * on.degree, 0.);
  };
  std::vector<bool> has_probe(grid.n_cells());
  for (const auto &probe : slab.problem().detectors.probes)
    for (const double side : {-1e-13, 1e-13})
      has_probe[grid.cell_at(probe[0] + side * grid.length())] = true;

  const auto &differences = evidence.errors.at_times;
  const double worst = evidence.errors.worst();
  const bool has_importance = evidence.importance != nullptr
                                  ? !evidence.importance->empty()
                                  : slab.problem().time.steady && !evidence.goals.empty();
  std::vector<double> sizes(grid.n_cells());
  const auto shares = has_importance ? shares_in_goals(slab, evidence, sizes) : sizes;
  std::vector<double> errors(grid.n_cells());
  for (std::size_t k = 1; k < better.means.size(); ++k) {
    const auto &density = better.means[k].density;
    const double largest = std::max(*std::max_element(density.begin(), density.end()),
                                    -*std::min_element(density.begin(), density.end()));
    // Output times with a small part of the worst difference do not mark cells.
    if (differences[k - 1] < worst / 30 || !(largest > 0))
      continue;
    double size = 0;
    for (std::size_t i = 0; i < fine.nodes.size(); ++i)
      size += fine.node_masses[i] * std::pow(density[i] / largest, 2);
    for (std::size_t c = 0; c < grid.n_cells(); ++c) {
      const Span cell = grid.cell_span(c);
      std::array<double, 3> sums{};
      for (std::size_t q = 0; q < unit.size(); ++q) {
        const double x = cell.low + cell.width() * unit.points[q];
        const double difference =
            (value(grid, trial.means[k].density, x) - value(fine, density, x)) / largest;
        sums = {sums[0] + unit.weights[q] * difference * difference,
                sums[1] + unit.weights[q] * difference,
                sums[2] + unit.weights[q] * difference * (2 * unit.points[q] - 1)};
      }
      // This is the mean square that is left after the constant and the linear part are taken out.
      const double rough = std::max(0., sums[0] - sums[1] * sums[1] - 3 * sums[2] * sums[2]);
      const double local = std::sqrt(
          rough * (has_probe[c] ? std::max(cell.width() / size, 1.) : cell.width() / size));
      errors[c] = has_importance ? (sizes[c] > 0 ? shares[c] * local * largest / sizes[c] : 0)
                                 : std::max(errors[c], local + 10 * rough);
    }
  }
  return errors;
}

} // namespace MicroMacro::internal
