#include "slab/slab_description.h"

#include <numeric>

namespace MicroMacro::internal {

namespace {

class SlabPatches : public CellPatches {
public:
  explicit SlabPatches(const SlabGrid &grid) : CellPatches(1, {axis_x, axis_y, axis_z}), grid(grid)
  {
    extent = {grid.span()};
  }

  std::size_t size() const override { return grid.n_cells(); }
  Arguments origin(std::size_t cell) const override { return {grid.vertices[cell]}; }
  Position offset(std::size_t cell, const Position &unit) const override
  {
    return {unit[0] * grid.cell_span(cell).width()};
  }
  bool is_curved(std::size_t /*cell*/) const override { return false; }
  NodeWeights weights_at(std::size_t cell, const Position &unit) const override
  {
    return on_nodes(cell, lagrange_values(grid.unit_nodes, unit[0]).data());
  }
  NodeWeights masses_of(std::size_t cell) const override
  {
    return on_nodes(cell, &grid.cell_node_masses[cell * (grid.degree + 1)]);
  }
  std::array<Span, 3> bounds_of(std::size_t cell) const override { return {grid.cell_span(cell)}; }

private:
  NodeWeights on_nodes(std::size_t cell, const double *values) const
  {
    NodeWeights weights;
    for (std::size_t i = 0; i <= grid.degree; ++i)
      weights.terms.emplace_back(grid.node(cell, i), values[i]);
    return weights;
  }

  const SlabGrid &grid;
};

} // namespace

std::unique_ptr<CellPatches> SlabDescription::patches() const
{
  return std::make_unique<SlabPatches>(grid);
}

SlabDescription::SlabDescription(const SlabEquation<double> &equation)
    : grid(equation.grid), velocities(equation.velocities)
{
  for (std::size_t i = 0; i <= grid.degree; ++i) {
    const double position = static_cast<double>(i) / grid.degree;
    node_shapes.push_back(lagrange_values(grid.unit_nodes, position));
    point_shapes.push_back(lagrange_values(grid.unit_points, position));
  }
}

std::vector<Dataset> SlabDescription::datasets(const std::vector<const Fields *> &means) const
{
  const std::pair time("t", means.size());
  const std::pair point("x_f", grid.points.size());
  const std::pair velocity("v", velocities.size());
  Dataset flux{"flux", "the mean of the flux, Pi(v f)/epsilon", {time, point}, {}};
  Dataset f{"f", "the mean of the distribution, without beams", {time, point, velocity}, {}};
  for (const Fields *mean : means) {
    flux.values.insert(flux.values.end(), mean->flux.begin(), mean->flux.end());
    for (std::size_t q = 0; q < grid.points.size(); ++q)
      for (const auto &at_velocity : mean->distribution)
        f.values.push_back(at_velocity[q]);
  }
  return {
      {"x", "the nodes of the density", {{"x", grid.nodes.size()}}, grid.nodes},
      {"x_f", "the Gauss points of f and of the flux", {point}, grid.points},
      {"vertices", "the ends of the cells", {{"vertices", grid.vertices.size()}}, grid.vertices},
      {"v", "the velocities", {velocity}, velocities.v},
      {"weights", "of the velocities", {velocity}, velocities.weights},
      std::move(flux),
      std::move(f)};
}

void SlabDescription::coordinate_on_lattice(std::size_t cell, unsigned /*axis*/,
                                            double *values) const
{
  const Span span = grid.cell_span(cell);
  for (std::size_t i = 0; i < grid.degree; ++i)
    values[i] = span.low + span.width() * i / grid.degree;
  values[grid.degree] = span.high;
}

void SlabDescription::field_on_lattice(std::size_t cell, const double *field, double *values) const
{
  for (const auto &shapes : node_shapes)
    *values++ = std::inner_product(shapes.begin(), shapes.end(), field + cell * grid.degree, 0.);
}

void SlabDescription::flux_on_lattice(std::size_t cell, const Fields &fields, unsigned /*axis*/,
                                      double *values) const
{
  for (const auto &shapes : point_shapes)
    *values++ =
        std::inner_product(shapes.begin(), shapes.end(), &fields.flux[grid.point(cell, 0)], 0.);
}

} // namespace MicroMacro::internal
