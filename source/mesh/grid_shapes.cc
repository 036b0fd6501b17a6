// Finds the cells that are congruent by a translation, and gives them one shape. A lattice then has
// only a few shapes, and its sweeps can use stored inverses.

#include "mesh/domain_grid.h"

#include <algorithm>
#include <map>

namespace MicroMacro::internal {

namespace {

/// Two cells are congruent if their nodes agree to this share of their least width. Mesh generators
/// place their vertices no more exactly.
constexpr double congruent_share = 1e-8;
/// If a file has rounded the coordinates, they may differ by that rounding, up to this share.
constexpr double greatest_rounded_share = 3e-3;

class ShapeFinder {
public:
  ShapeFinder(const DomainGrid &grid, double rounding) : grid(grid), rounding(rounding) {}

  /// The index of the cell's class of congruent cells, which may be a new one.
  std::uint32_t add(std::uint32_t cell)
  {
    const double tolerance = tolerance_of(cell);
    const double outline = outline_of(cell);
    const unsigned faces = special_faces(cell);
    const auto end = by_outline.upper_bound(outline + tolerance);
    for (auto near = by_outline.lower_bound(outline - tolerance); near != end; ++near)
      if (auto &cells = members[near->second];
          special_faces(cells[0]) == faces && are_congruent(cell, cells[0], tolerance)) {
        cells.push_back(cell);
        return near->second;
      }
    by_outline.emplace(outline, members.size());
    members.push_back({cell});
    return members.size() - 1;
  }

  /// The mean of each class, so that the rounding does not add up in the volume.
  std::vector<CellShape> shapes() const
  {
    std::vector<CellShape> all;
    all.reserve(members.size());
    std::vector<Position> mean(grid.per_cell);
    for (const auto &cells : members) {
      for (std::size_t a = 0; a < grid.per_cell; ++a) {
        const Position first = offset(cells[0], a);
        Position sum{};
        for (const std::uint32_t cell : cells)
          sum += offset(cell, a) - first;
        (mean[a] = first) += 1. / static_cast<double>(cells.size()) * sum;
      }
      all.push_back(shape_of(grid.element, mean, grid.points[cells[0] * grid.per_cell],
                             special_faces(cells[0])));
    }
    return all;
  }

private:
  Position offset(std::size_t cell, std::size_t a) const
  {
    return grid.points[cell * grid.per_cell + a] - grid.points[cell * grid.per_cell];
  }

  double tolerance_of(std::size_t cell) const
  {
    Edges edges;
    for (std::size_t r = 0; r < grid.dimension; ++r)
      edges.along[r] =
          offset(cell, grid.element.corners[grid.element.is_simplex ? r + 1 : 1U << r]);
    double width = HUGE_VAL;
    for (std::size_t r = 0; r < grid.dimension; ++r)
      width = std::min(width, std::abs(edges.signed_volume()) / length_of(edges.face_normal(r)));
    // Each of two cells has two rounded ends of an edge, and each end is off by half a unit.
    return std::clamp(2.01 * rounding, congruent_share * width, greatest_rounded_share * width);
  }

  /// A weighted mean of the coordinates of the corners, by which similar cells are found. The
  /// weights are irrational, so that turned and mirrored cells differ in it.
  double outline_of(std::size_t cell) const
  {
    double sum = 0;
    double total = 0;
    double weight = 1;
    for (const std::uint32_t corner : grid.element.corners)
      for (const double coordinate : offset(cell, corner)) {
        weight += M_SQRT2 - std::floor(weight + M_SQRT2);
        sum += weight * coordinate;
        total += weight;
      }
    return sum / total;
  }

  /// A bit for each split face. Higher bits mark the mirrors of a rounded mesh, since the mean with
  /// inner cells would tilt them.
  unsigned special_faces(std::size_t cell) const
  {
    unsigned bits = 0;
    for (std::size_t f = 0; f < grid.n_faces; ++f)
      if (const DomainGrid::Face &face = grid.face(cell, f); face.is_split)
        bits |= 1U << f;
      else if (rounding > 0 && face.is_wall() &&
               grid.walls[face.wall].condition.kind == BoundaryKind::reflecting)
        bits |= 1U << (grid.n_faces + f);
    return bits;
  }

  bool are_congruent(std::size_t cell, std::size_t other, double tolerance) const
  {
    for (std::size_t a = 1; a < grid.per_cell; ++a)
      for (const double difference : offset(cell, a) - offset(other, a))
        if (!(std::abs(difference) <= tolerance))
          return false;
    return true;
  }

  const DomainGrid &grid;
  const double rounding;
  std::vector<std::vector<std::uint32_t>> members;
  std::multimap<double, std::uint32_t> by_outline;
};

bool is_normal_to_axes(const DomainGrid &grid, const CellShape &shape)
{
  for (std::size_t f = 0; f < grid.n_faces; ++f)
    for (std::size_t i = 0; i < grid.per_face; ++i) {
      const Position normal = weighted_normal(grid.element, shape, f, i);
      const double rounding = 1e-10 * length_of(normal);
      if (std::count_if(normal.begin(), normal.end(),
                        [&](double part) { return std::abs(part) > rounding; }) != 1)
        return false;
    }
  return true;
}

} // namespace

void measure_cells(DomainGrid &grid, const MeshCells &cells)
{
  ShapeFinder finder(grid, cells.rounding);
  for (std::uint32_t cell = 0; cell < grid.n_cells(); ++cell)
    grid.shape_of_cell.push_back(finder.add(cell));
  grid.shapes = finder.shapes();

  grid.node_masses.resize(grid.nodes.size());
  grid.masses.reserve(grid.n_points());
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    for (const double mass : grid.shape(cell).masses) {
      grid.node_masses[grid.node_of_point[grid.masses.size()]] += mass;
      grid.masses.push_back(mass);
    }
  grid.halo.sum(grid.node_masses.data());
  grid.is_aligned = !grid.team.any(
      !std::all_of(grid.shapes.begin(), grid.shapes.end(),
                   [&](const CellShape &shape) { return is_normal_to_axes(grid, shape); }));
}

} // namespace MicroMacro::internal
