// The orders of the nodes are those of Gmsh's reference manual ("Node ordering"), of VTK's cell
// classes, of Abaqus's element library, and of the I-deas dataset 2412.

#include "mesh/formats/element_layout.h"

#include "base/text.h"

#include <algorithm>
#include <map>

namespace MicroMacro::internal {

namespace {

using Kind = ElementKind;

std::vector<Position> unit_corners(Kind kind)
{
  switch (kind) {
  case Kind::point:
    return {{0, 0, 0}};
  case Kind::line:
    return {{0, 0, 0}, {1, 0, 0}};
  case Kind::triangle:
    return {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}};
  case Kind::quadrilateral:
    return {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
  case Kind::tetrahedron:
    return {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  case Kind::prism:
    return {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}};
  default:
    return {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};
  }
}

/// The nodes inside one part of an element, which has these @p corners.
std::vector<Position> nodes_inside(const std::vector<Position> &corners, unsigned order)
{
  Position centre{};
  for (const Position &corner : corners)
    centre += 1. / static_cast<double>(corners.size()) * corner;
  if (corners.size() == 1)
    return corners;
  const bool is_triangle = corners.size() == 3;
  const bool is_prism = corners.size() == 6;
  if (order == 1 || (order == 2 && (is_triangle || is_prism)))
    return {};
  if (order == 2 || is_triangle)
    return {centre};
  if (is_prism)
    return {{1. / 3, 1. / 3, 1. / 3}, {1. / 3, 1. / 3, 2. / 3}};
  // An edge, a quadrilateral or a hexahedron of order 3 has a node near each corner.
  std::vector<Position> nodes = corners;
  for (Position &node : nodes)
    node += 2. / 3 * (centre - node);
  return nodes;
}

/// The parts of an element: its corners and edges, and then those that an incomplete one lacks.
std::pair<std::string, std::string> parts_of(NodeOrder format, Kind kind)
{
  using Table = std::map<Kind, std::pair<std::string, std::string>>;
  const std::string vtk_box = "0 1 2 3 4 5 6 7 01 12 23 30 45 56 67 74 04 15 26 37";
  const Table gmsh = {
      {Kind::point, {"0", ""}},
      {Kind::line, {"0 1 01", ""}},
      {Kind::triangle, {"0 1 2 01 12 20", " 012"}},
      {Kind::quadrilateral, {"0 1 2 3 01 12 23 30", " 0123"}},
      {Kind::tetrahedron, {"0 1 2 3 01 12 20 30 32 31", " 021 013 032 312"}},
      {Kind::prism, {"0 1 2 3 4 5 01 02 03 12 14 25 34 35 45", " 021 345 0143 0352 1254 012345"}},
      {Kind::hexahedron,
       {"0 1 2 3 4 5 6 7 01 03 04 12 15 23 26 37 45 47 56 67",
        " 0321 0154 0473 1265 2376 4567 01234567"}}};
  const Table vtk = {{Kind::tetrahedron, {"0 1 2 3 01 12 20 03 13 23", ""}},
                     {Kind::prism, {"0 1 2 3 4 5 01 12 20 34 45 53 03 14 25", " 0143 1254 2035"}},
                     {Kind::hexahedron, {vtk_box, " 0473 1265 0154 3267 0321 4567 01234567"}}};
  const Table abaqus = {{Kind::line, {"0 01 1", ""}},
                        {Kind::tetrahedron, vtk.at(Kind::tetrahedron)},
                        {Kind::prism, vtk.at(Kind::prism)},
                        {Kind::hexahedron, {vtk_box, " 01234567 0321 4567 0154 1265 3267 0473"}}};
  const Table ideas = {
      {Kind::line, {"0 01 1", ""}},
      {Kind::triangle, {"0 01 1 12 2 20", ""}},
      {Kind::quadrilateral, {"0 01 1 12 2 23 3 30", " 0123"}},
      {Kind::tetrahedron, {"0 01 1 12 2 20 03 13 23 3", ""}},
      {Kind::prism, {"0 01 1 12 2 20 03 14 25 3 34 4 45 5 53", ""}},
      {Kind::hexahedron, {"0 01 1 12 2 23 3 30 04 15 26 37 4 45 5 56 6 67 7 74", ""}}};
  const Table &own = format == NodeOrder::vtk      ? vtk
                     : format == NodeOrder::abaqus ? abaqus
                     : format == NodeOrder::ideas  ? ideas
                                                   : gmsh;
  return (own.count(kind) != 0 ? own : gmsh).at(kind);
}

} // namespace

unsigned ElementLayout::dimension() const
{
  return kind >= Kind::tetrahedron ? 3 : kind >= Kind::triangle ? 2 : kind == Kind::line ? 1 : 0;
}

std::vector<Position> ElementLayout::unit_nodes() const
{
  const auto all_corners = unit_corners(kind);
  std::vector<Position> nodes;
  for (const std::string &part : split(parts, ' ')) {
    std::vector<Position> corners;
    for (const char digit : part)
      corners.push_back(all_corners.at(digit - '0'));
    for (const Position &node : nodes_inside(corners, order))
      nodes.push_back(node);
  }
  return nodes;
}

std::vector<std::size_t> ElementLayout::corner_nodes() const
{
  const auto nodes = unit_nodes();
  auto corners = unit_corners(kind);
  // Lexicographic order differs from the order around a quadrilateral in the last two corners.
  for (std::size_t k = 2;
       k < corners.size() && (kind == Kind::quadrilateral || kind == Kind::hexahedron); k += 4)
    std::swap(corners[k], corners[k + 1]);
  std::vector<std::size_t> indices;
  indices.reserve(corners.size());
  for (const Position &corner : corners)
    indices.push_back(std::find(nodes.begin(), nodes.end(), corner) - nodes.begin());
  return indices;
}

std::optional<ElementLayout> layout_of(NodeOrder format, ElementKind kind, std::size_t n_nodes)
{
  const auto [outline, inside] = parts_of(format, kind);
  for (unsigned order = 1; order <= (format == NodeOrder::gmsh ? 3 : 2); ++order)
    for (const std::string &parts : {outline, outline + inside})
      if (const ElementLayout layout{kind, order, parts}; layout.unit_nodes().size() == n_nodes)
        return layout;
  return std::nullopt;
}

} // namespace MicroMacro::internal
