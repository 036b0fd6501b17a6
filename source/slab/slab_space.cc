#include "slab/slab_space.h"

#include "base/text.h"
#include "expression/sampling.h"
#include "noise/substitutes.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

NodeWeights weights_at(const SlabGrid &grid, std::size_t cell, double x)
{
  NodeWeights weights;
  for (const double shape : grid.shapes_at(cell, x))
    weights.terms.emplace_back(grid.node(cell, weights.terms.size()), shape);
  return weights;
}

NodeWeights probe_weights(const SlabGrid &grid, const std::array<double, 3> &probe)
{
  const double x = probe[0];
  const double margin = 1e-12 * grid.length();
  if (!(x >= grid.vertices.front() - margin && x <= grid.vertices.back() + margin))
    throw InputError("Output/Probes", concat("x = ", x, " is outside the mesh, which goes from ",
                                             grid.vertices.front(), " to ", grid.vertices.back()));
  const double inside = std::clamp(x, grid.vertices.front(), grid.vertices.back());
  return weights_at(grid, grid.cell_at(inside), inside);
}

/// The weights ∫ w φᵢ of an integral. They are accurate also where w jumps inside a cell.
NodeWeights integral_weights(const SlabGrid &grid, const Coefficient &weight)
{
  Box box = {};
  box[axis_x] = {grid.vertices.front(), grid.vertices.back()};
  Formula::of(weight).require_cover(axis_x, box[axis_x]);
  const FeatureScan scan(Formula::of(weight), box);
  const QuadratureRule unit = gauss_rule(8);
  std::vector<double> integrals(grid.nodes.size());
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    const QuadratureRule rule = scan[axis_x].rule_over(grid.cell_span(cell), unit);
    const auto values = sample(weight, "Output/Integrals", rule.points);
    for (std::size_t q = 0; q < rule.size(); ++q) {
      const auto shapes = grid.shapes_at(cell, rule.points[q]);
      for (std::size_t i = 0; i < shapes.size(); ++i)
        integrals[grid.node(cell, i)] += rule.weights[q] * values[q] * shapes[i];
    }
  }
  NodeWeights weights;
  for (std::size_t node = 0; node < integrals.size(); ++node)
    if (integrals[node] != 0)
      weights.terms.emplace_back(node, integrals[node]);
  return weights;
}

} // namespace

SlabSpace::SlabSpace(const SlabEquation<double> &equation) : equation(equation), grid(equation.grid)
{
  for (const auto &probe : equation.problem.detectors.probes)
    detector_weights.push_back(probe_weights(grid, probe));
  for (const auto &integral : equation.problem.detectors.integrals)
    detector_weights.push_back(integral_weights(grid, integral.second));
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
             weights_at(first, own_cell, x), weights_at(second, other_cell, x)});
    }
  }
}

} // namespace MicroMacro::internal
