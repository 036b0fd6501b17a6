#include "slab/slab.h"

#include "base/text.h"
#include "expression/sampling.h"
#include "problem/parameters.h"
#include "slab/data/mesh_warnings.h"
#include "slab/stability.h"
#include "slab/steps/make_stepper.h"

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

Slab::Slab(const std::vector<double> &vertices, const Problem &problem,
           const DataFeatures *features)
    : Slab(elements_between(vertices), problem, features)
{
}

Slab::Slab(std::shared_ptr<SlabElements> on_mesh, const Problem &problem,
           const DataFeatures *features)
    : assembly(std::move(on_mesh), problem.degree, is_periodic(problem)),
      equation(assembly.grid(), problem,
               features != nullptr ? *features
                                   : DataFeatures(problem,
                                                  {assembly.grid().vertices.front(),
                                                   assembly.grid().vertices.back()},
                                                  {0, end_time(problem)})),
      observer(equation)
{
  for (const auto &probe : problem.detectors.probes)
    detector_weights.push_back(probe_weights(assembly.grid(), probe));
  for (const auto &integral : problem.detectors.integrals)
    detector_weights.push_back(integral_weights(assembly.grid(), integral.second));
}

Fields Slab::fields(double time, const std::vector<double> &state) const
{
  Fields fields = observer.fields(time, state);
  fill_in_detectors(*this, state, fields);
  return fields;
}

Stepper<double> Slab::make_stepper(double length) const
{
  return internal::make_stepper(equation, length, uses_ksp(problem()));
}

double Slab::longest_automatic_step() const
{
  return internal::longest_automatic_step(equation);
}

std::optional<std::string> Slab::check_step(double length) const
{
  return internal::check_step(equation, length);
}

std::vector<std::string> Slab::warnings() const
{
  return mesh_warnings(equation);
}

std::vector<std::pair<std::string, double>> Slab::wall_currents(const Fields &fields) const
{
  if (assembly.grid().periodic)
    return {};
  std::vector<std::pair<std::string, double>> currents = {
      {"left_outgoing", fields.left_outgoing}, {"right_outgoing", fields.right_outgoing}};
  if (!equation.medium.rays.empty())
    currents.insert(currents.end(),
                    {{"left_direct", fields.left_direct}, {"right_direct", fields.right_direct}});
  return currents;
}

double Slab::largest_inflow(double time) const
{
  double largest = 0;
  for (const std::size_t side : {0, 1}) {
    const auto values = equation.sampler().inflow(side, std::isinf(time) ? 0 : time * (1 - 2e-14));
    double current = std::abs(values.back());
    for (std::size_t j = 0; j < equation.velocities.size(); ++j)
      current += std::abs(equation.velocities.flux_weights[j] * values[j]);
    largest = std::max(largest, current);
  }
  return largest;
}

double Slab::inner_current(const Fields &fields) const
{
  double largest = 0;
  for (const double flux : fields.flux)
    largest = std::max(largest, std::abs(flux));
  return problem().model.epsilon * largest;
}

void Slab::overlap(const Discretization &other,
                   const std::function<void(const SharedPoint &)> &visit) const
{
  constexpr double n_regions = 8;
  const SlabGrid &first = assembly.grid();
  const SlabGrid &second = dynamic_cast<const Slab &>(other).assembly.grid();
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
