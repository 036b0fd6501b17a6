#include "domain/domain_description.h"

#include "base/text.h"
#include "domain/data/sites.h"

#include <algorithm>
#include <iomanip>

namespace MicroMacro::internal {

namespace {

class DomainPatches : public CellPatches {
public:
  explicit DomainPatches(const DomainGrid &grid)
      : CellPatches(grid.dimension, {axis_x, axis_y, axis_z}), grid(grid), cells(grid)
  {
    extent = grid.extent;
  }

  std::size_t size() const override { return cells.size(); }
  Arguments origin(std::size_t cell) const override { return cells.origin(cell); }
  Position offset(std::size_t cell, const Position &unit) const override
  {
    return cells.offset(cell, unit);
  }
  bool is_curved(std::size_t cell) const override { return cells.is_curved(cell); }
  NodeWeights weights_at(std::size_t cell, const Position &unit) const override
  {
    std::vector<double> shapes(grid.per_cell);
    cells.add_moments(cell, unit, 1, shapes.data());
    return on_nodes(cell, shapes.data());
  }
  NodeWeights masses_of(std::size_t cell) const override
  {
    return on_nodes(cell, &grid.masses[cell * grid.per_cell]);
  }
  std::array<Span, 3> bounds_of(std::size_t cell) const override
  {
    std::array<Span, 3> bounds;
    bounds.fill({HUGE_VAL, -HUGE_VAL});
    for (std::size_t point = cell * grid.per_cell; point < (cell + 1) * grid.per_cell; ++point)
      for (std::size_t axis = 0; axis < bounds.size(); ++axis)
        bounds[axis] = {std::min(bounds[axis].low, grid.points[point][axis]),
                        std::max(bounds[axis].high, grid.points[point][axis])};
    return bounds;
  }

private:
  NodeWeights on_nodes(std::size_t cell, const double *values) const
  {
    NodeWeights weights;
    for (std::size_t a = 0; a < grid.per_cell; ++a)
      weights.terms.emplace_back(grid.node_of_point[cell * grid.per_cell + a], values[a]);
    return weights;
  }

  const DomainGrid &grid;
  const Sites cells;
};

} // namespace

std::unique_ptr<CellPatches> DomainDescription::patches() const
{
  return std::make_unique<DomainPatches>(grid);
}

DomainDescription::DomainDescription(const DomainGrid &grid, const Directions &directions)
    : grid(grid), directions(directions), lattice(grid.per_cell)
{
  for (std::size_t a = 0; a < grid.per_cell; ++a) {
    if (grid.element.is_simplex) {
      lattice[a].terms.emplace_back(a, 1);
      continue;
    }
    Position unit{};
    for (std::size_t r = 0, rest = a; r < grid.dimension; ++r, rest /= grid.degree + 1)
      unit[r] = static_cast<double>(rest % (grid.degree + 1)) / grid.degree;
    const auto shapes = grid.element.shapes_at(unit);
    for (std::size_t node = 0; node < grid.per_cell; ++node)
      if (shapes[node] != 0)
        lattice[a].terms.emplace_back(node, shapes[node]);
  }
}

std::vector<Dataset> DomainDescription::datasets(const std::vector<const Fields *> &means) const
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
                grid.element.is_simplex ? "the mesh points of each cell, in VTK's order"
                                        : "the mesh points of each cell, in lexicographic order",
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
  if (!grid.walls.empty()) {
    all.push_back({"wall_outgoing",
                   "the mean of the current that leaves through a unit area of the walls",
                   {{"t", means.size()}, node},
                   {}});
    for (const Fields *mean : means)
      all.back().values.insert(all.back().values.end(), mean->wall_outgoing.begin(),
                               mean->wall_outgoing.begin() + node.second);
  }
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

std::vector<std::string> DomainDescription::contents() const
{
  std::vector<std::string> lines;
  const auto add = [&](const std::string &what, double own_part) {
    constexpr int digits = 8;
    lines.push_back(concat(what, ": ", std::setprecision(digits), grid.team.sum(own_part)));
  };
  std::map<unsigned, double> volumes;
  for (std::size_t point = 0; point < grid.n_points(); ++point)
    volumes[grid.materials[point / grid.per_cell]] += grid.masses[point];
  for (const PhysicalGroups::Group &group : grid.groups.materials.groups) {
    double volume = 0;
    for (const unsigned id : group.ids)
      volume += volumes[id];
    add("volume of material " + group.label(), volume);
  }

  std::vector<double> areas(grid.walls.size());
  for (std::size_t face = 0; face < grid.faces.size(); ++face)
    for (std::size_t i = 0; i < grid.per_face && grid.faces[face].is_wall(); ++i)
      areas[grid.faces[face].wall] += length_of(grid.normal(face, i));
  for (std::size_t k = 0; k < areas.size() && grid.groups.walls.groups.empty(); ++k)
    add("area of wall " + grid.walls[k].name, areas[k]);
  for (const PhysicalGroups::Group &group : grid.groups.walls.groups) {
    const auto walls = grid.walls_with(group.ids);
    double area = 0;
    for (const std::size_t k : walls)
      area += areas[k];
    if (!walls.empty())
      add("area of wall " + group.label(), area);
  }

  std::vector<std::string> periods;
  for (Position shift :
       grid.periodic_walls ? grid.periodic_walls->translations : std::vector<Position>()) {
    const double rounding = 1e-9 * length_of(shift);
    for (double &part : shift)
      part = std::abs(part) > rounding ? part : 0;
    periods.push_back(position_text(shift, grid.dimension));
  }
  if (!periods.empty())
    lines.push_back("periodic by: " + join(periods, ", "));
  return lines;
}

void DomainDescription::coordinate_on_lattice(std::size_t cell, unsigned axis, double *values) const
{
  // Interpolating the offsets from one node keeps the digits of a mesh that lies far from the
  // origin.
  const Position *points = &grid.points[cell * grid.per_cell];
  for (const NodeWeights &weights : lattice) {
    const double origin = points[weights.terms.front().first][axis];
    *values++ = origin + weights.of([&](std::size_t node) { return points[node][axis] - origin; });
  }
}

void DomainDescription::field_on_lattice(std::size_t cell, const double *field,
                                         double *values) const
{
  const std::uint32_t *dofs = &grid.dof_of_point[cell * grid.per_cell];
  for (const NodeWeights &weights : lattice)
    *values++ = weights.of([&](std::size_t node) { return field[dofs[node]]; });
}

} // namespace MicroMacro::internal
