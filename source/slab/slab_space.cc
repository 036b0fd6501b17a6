#include "slab/slab_space.h"

#include "base/text.h"
#include "expression/sampling.h"
#include "noise/substitutes.h"
#include "problem/detectors.h"
#include "slab/data/projection.h"
#include "slab/observer.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// The weights of the unknowns in a wall integral, which is a sum over the two ends.
NodeWeights wall_integral_weights(const SlabEquation<double> &equation, const Coefficient &weight)
{
  const SlabGrid &grid = equation.grid;
  if (grid.periodic)
    throw InputError(wall_integrals_key, "a periodic slab has no walls");
  NodeWeights weights;
  for (const unsigned side : {0, 1}) {
    const double x = side == 0 ? grid.vertices.front() : grid.vertices.back();
    const double value = weight.at({{x}, {}, 0, 0, side});
    if (!std::isfinite(value))
      throw InputError(wall_integrals_key, concat("the weight is not finite at x = ", x));
    for (const auto &[unknown, share] : outgoing_weights(equation, side).terms)
      weights.terms.emplace_back(unknown, value * share);
  }
  return weights;
}

NodeWeights integral_weights(const SlabGrid &grid, const Coefficient &weight)
{
  const auto of_cells = weights_in_cells(grid, weight);
  std::vector<double> integrals(grid.nodes.size());
  for (std::size_t k = 0; k < of_cells.size(); ++k)
    integrals[grid.node(k / (grid.degree + 1), k % (grid.degree + 1))] += of_cells[k];
  NodeWeights weights;
  for (std::size_t node = 0; node < integrals.size(); ++node)
    if (integrals[node] != 0)
      weights.terms.emplace_back(node, integrals[node]);
  return weights;
}

} // namespace

std::vector<double> weights_in_cells(const SlabGrid &grid, const Coefficient &weight)
{
  Box box = {};
  box[axis_x] = {grid.vertices.front(), grid.vertices.back()};
  Formula::of(weight).require_cover(axis_x, box[axis_x]);
  const FeatureScan scan(Formula::of(weight), box);
  const QuadratureRule unit = gauss_rule(8);
  std::vector<double> integrals(grid.cell_node_masses.size());
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    const QuadratureRule rule = scan[axis_x].rule_over(grid.cell_span(cell), unit);
    const auto values = sample(weight, "Output/Integrals", rule.points);
    for (std::size_t q = 0; q < rule.size(); ++q) {
      const auto shapes = grid.shapes_at(cell, rule.points[q]);
      for (std::size_t i = 0; i < shapes.size(); ++i)
        integrals[cell * shapes.size() + i] += rule.weights[q] * values[q] * shapes[i];
    }
  }
  return integrals;
}

SlabSpace::SlabSpace(const SlabEquation<double> &equation) : equation(equation), grid(equation.grid)
{
  for (const auto &probe : equation.problem.detectors.probes)
    detector_weights.push_back(weights_at_place(grid, probe[0], "Output/Probes"));
  for (const auto &integral : equation.problem.detectors.integrals)
    detector_weights.push_back(integral_weights(grid, integral.second));
  for (const auto &integral : equation.problem.detectors.wall_integrals)
    detector_weights.push_back(wall_integral_weights(equation, integral.second));
}

std::vector<UnknownRole> SlabSpace::roles() const
{
  const auto weights = energy_weights_of(equation);
  const std::size_t first_of_beams = equation.layout.first_of_beams();
  std::vector<UnknownRole> all;
  for (const std::size_t site : equation.unknown_sites()) {
    // The energy has the beams in ρ alone. Here they count too, since ρ does not tell them apart.
    const std::size_t k = all.size();
    all.push_back({static_cast<std::uint32_t>(site), 0,
                   k < first_of_beams
                       ? weights[k]
                       : grid.cell_node_masses[(k - first_of_beams) % equation.medium.per_ray()]});
  }
  return all;
}

std::vector<Position> SlabSpace::nodes() const
{
  return on_x_axis(grid.nodes);
}

std::vector<double> SlabSpace::on_density_dofs(std::vector<double> values) const
{
  values.resize(grid.nodes.size());
  if (grid.periodic)
    values.push_back(values.front());
  return values;
}

void SlabSpace::overlap(const Space &other,
                        const std::function<void(const SharedPoint &)> &visit) const
{
  constexpr double n_regions = 8;
  const SlabGrid &first = grid;
  const SlabGrid &second = dynamic_cast<const SlabSpace &>(other).grid;
  std::vector<double> ends = first.vertices;
  ends.insert(ends.end(), second.vertices.begin(), second.vertices.end());
  ends = distinct_places(ends);
  const QuadratureRule unit = gauss_rule(std::max(first.degree, second.degree) + 1);
  for (std::size_t k = 1; k < ends.size(); ++k) {
    const double width = ends[k] - ends[k - 1];
    const std::size_t own_cell = first.cell_at(ends[k - 1] + width / 2);
    const std::size_t other_cell = second.cell_at(ends[k - 1] + width / 2);
    for (std::size_t q = 0; q < unit.size(); ++q) {
      const double x = ends[k - 1] + width * unit.points[q];
      visit({width * unit.weights[q],
             static_cast<std::size_t>(
                 std::min(n_regions - 1, n_regions * (x - ends[0]) / first.length())),
             weights_in_cell(first, own_cell, x), weights_in_cell(second, other_cell, x)});
    }
  }
}

} // namespace MicroMacro::internal
