#include "sweep/cell_order.h"

#include <algorithm>

namespace MicroMacro::internal {

FaceGraph::FaceGraph(const DomainGrid &grid)
    : neighbours(grid.faces.size(), no_cell), grid(grid), sheet_of_face(grid.faces.size())
{
  std::vector<std::uint32_t> sheet_of_shape(grid.shapes.size() * grid.n_faces, UINT32_MAX);
  for (std::size_t face = 0; face < grid.faces.size(); ++face) {
    const std::size_t opposite = grid.faces[face].opposite;
    if (grid.is_inner(face))
      neighbours[face] = grid.cell_of(opposite);
    if (grid.is_inner(face) && opposite < face) {
      sheet_of_face[face] = sheet_of_face[opposite] + 1;
    } else if (face >= grid.n_whole_faces()) {
      sheet_of_face[face] = 2 * add_sheet(face);
    } else {
      std::uint32_t &sheet = sheet_of_shape[grid.shape_of_cell[face / grid.n_faces] * grid.n_faces +
                                            face % grid.n_faces];
      sheet = sheet == UINT32_MAX ? add_sheet(face) : sheet;
      sheet_of_face[face] = 2 * sheet;
    }
  }
}

/// A split face gets no normals, since nothing flows through it but through its children.
std::uint32_t FaceGraph::add_sheet(std::size_t face)
{
  const std::size_t n_normals = grid.faces[face].is_split ? 0
                                : grid.element.is_simplex ? 1
                                                          : grid.per_face;
  for (std::size_t i = 0; i < n_normals; ++i) {
    const Position normal = grid.normal(face, i);
    const double area = length_of(normal);
    const Position unit = 1 / area * normal;
    if (const Position turn = unit - (i > 0 ? normals.back() : unit);
        i > 0 && dot(turn, turn) < grazing_cosine * grazing_cosine / 4) {
      areas.back() += area;
    } else {
      normals.push_back(unit);
      areas.push_back(area);
    }
  }
  first_normal.push_back(normals.size());
  return first_normal.size() - 2;
}

std::vector<FaceFlow> FaceGraph::flows_of(const std::vector<Position> &v) const
{
  std::vector<FaceFlow> of_sheets(2 * (first_normal.size() - 1));
  for (std::size_t sheet = 0; sheet + 1 < first_normal.size(); ++sheet) {
    Span cosines;
    double net = 0;
    for (std::size_t k = first_normal[sheet]; k < first_normal[sheet + 1]; ++k)
      for (const Position &direction : v) {
        const double cosine = dot(direction, normals[k]);
        cosines = {std::min(cosines.low, cosine), std::max(cosines.high, cosine)};
        net += areas[k] * cosine;
      }
    const bool enters = cosines.low < -grazing_cosine;
    const bool leaves = cosines.high > grazing_cosine;
    const bool mostly_enters = enters && net < 0;
    const bool mostly_leaves = leaves && net > 0;
    of_sheets[2 * sheet] = {enters, leaves, mostly_enters, mostly_leaves};
    of_sheets[2 * sheet + 1] = {leaves, enters, mostly_leaves, mostly_enters};
  }

  std::vector<FaceFlow> flows(sheet_of_face.size());
  for (std::size_t face = 0; face < flows.size(); ++face) {
    flows[face] = of_sheets[sheet_of_face[face]];
    if (neighbours[face] == no_cell)
      flows[face].is_from_neighbour = flows[face].is_to_neighbour = false;
  }
  return flows;
}

std::vector<std::uint32_t> FaceGraph::upwind_order(const std::vector<FaceFlow> &flows) const
{
  // A cell is ready when all its upwind neighbours are in the order, and reached when some are.
  std::vector<std::int8_t> waits_for(grid.n_cells());
  std::vector<std::uint32_t> ready;
  std::vector<std::uint32_t> reached;
  for (std::uint32_t cell = 0; cell < grid.n_cells(); ++cell) {
    int count = 0;
    for_each_face(grid, cell, [&](std::size_t face) { count += flows[face].is_from_neighbour; });
    waits_for[cell] = static_cast<std::int8_t>(count);
    if (count == 0)
      ready.push_back(cell);
  }

  std::vector<std::uint32_t> order;
  order.reserve(grid.n_cells());
  for (std::size_t oldest = 0; order.size() < grid.n_cells();) {
    // If no cell is ready, the rest of the mesh has a cycle.
    for (; ready.empty(); ++oldest) {
      const auto cell =
          oldest < reached.size()
              ? reached[oldest]
              : static_cast<std::uint32_t>(std::max_element(waits_for.begin(), waits_for.end()) -
                                           waits_for.begin());
      if (waits_for[cell] > 0) {
        waits_for[cell] = 0;
        ready.push_back(cell);
      }
      oldest = std::min(oldest, reached.size() - 1);
    }
    order.push_back(ready.back());
    ready.pop_back();
    const std::size_t n_ready = ready.size();
    for_each_face(grid, order.back(), [&](std::size_t face) {
      if (flows[face].is_to_neighbour)
        (--waits_for[neighbours[face]] == 0 ? ready : reached).push_back(neighbours[face]);
    });
    // The neighbour in x is taken next, and so a box is swept along the rows of its arrays.
    std::reverse(ready.begin() + n_ready, ready.end());
  }
  return order;
}

} // namespace MicroMacro::internal
