#include "mesh/files/curved_cell.h"
#include "mesh/files/mesh_lists.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace MicroMacro::internal {

namespace {

using Element = MeshLists::Element;
using Corners = std::vector<std::uint32_t>;

Corners sorted(Corners corners)
{
  std::sort(corners.begin(), corners.end());
  return corners;
}

/// Splits cells into quadrilaterals or hexahedra. It keeps the vertices that cells use, and adds
/// those at the centres of edges, faces and cells.
class Splitter {
public:
  explicit Splitter(const MeshLists &lists) : lists(lists)
  {
    result.dimension = lists.dimension;
    result.rounding = lists.rounding;
  }

  /// Splits an element into one part for each corner, which reaches from that corner to the centre.
  void split(const Element &element, unsigned dimension, std::vector<Element> &into)
  {
    const std::size_t size = element.vertices.size();
    for (std::size_t corner = 0; corner < size; ++corner) {
      Element part{{}, element.id, element.curve};
      for (unsigned steps = 0; steps < (1U << dimension); ++steps) {
        std::vector<std::size_t> around;
        for (std::size_t other = 0; other < size; ++other)
          if (is_reached(size, dimension, corner, steps, other))
            around.push_back(other);
        add_centre(element, around, part);
      }
      // Rotating the corners of a tetrahedron by an odd number mirrors it.
      if (size == 4 && dimension == 3 && corner % 2 != 0)
        mirror(part);
      into.push_back(part);
    }
  }

  void keep(const Element &element, std::vector<Element> &into)
  {
    Element &copy = into.emplace_back(Element{{}, element.id, element.curve});
    for (std::size_t corner = 0; corner < element.vertices.size(); ++corner)
      add_centre(element, {corner}, copy);
  }

  static void mirror(Element &cell)
  {
    for (std::size_t k = 0; k < cell.vertices.size(); k += 2)
      std::swap(cell.vertices[k], cell.vertices[k + 1]);
    for (std::size_t k = 0; k < cell.units.size(); k += 2)
      std::swap(cell.units[k], cell.units[k + 1]);
  }

  MeshLists result;

private:
  /// Whether the corner @p other lies on the edge, face or cell that some edges of a @p corner
  /// span.
  /// @p steps has a bit for each of these edges.
  static bool is_reached(std::size_t n_corners, unsigned dimension, std::size_t corner,
                         unsigned steps, std::size_t other)
  {
    if (n_corners == 1U << dimension)
      return ((other ^ corner) & ~(steps ^ corner)) == 0;
    // A prism is two triangles, and its third edge leads from one to the other.
    const std::size_t per_simplex = n_corners == dimension + 1 ? n_corners : 3;
    const std::size_t offset = (other + n_corners - corner) % per_simplex;
    return (offset == 0 || ((steps >> (offset - 1)) & 1U) != 0) &&
           (other / per_simplex == corner / per_simplex || (steps & 4U) != 0);
  }

  /// Adds to a @p part the vertex at the centre of some corners of its @p element.
  void add_centre(const Element &element, const std::vector<std::size_t> &around, Element &part)
  {
    Corners corners;
    Position unit{};
    for (const std::size_t corner : around) {
      corners.push_back(element.vertices[corner]);
      if (element.curve)
        unit += 1. / static_cast<double>(around.size()) * element.units[corner];
    }
    const auto [entry, is_new] = centres.emplace(sorted(corners), result.vertices.size());
    part.vertices.push_back(entry->second);
    if (element.curve)
      part.units.push_back(unit);
    if (!is_new)
      return;
    Position &centre = result.vertices.emplace_back();
    for (const std::uint32_t corner : entry->first)
      for (std::size_t axis = 0; axis < 3; ++axis)
        centre[axis] += lists.vertices[corner][axis] / corners.size();
    if (element.curve)
      centre = element.curve->position_at(unit);
  }

  const MeshLists &lists;
  std::map<Corners, std::uint32_t> centres;
};

double jacobian_at(const MeshLists &lists, const Element &cell, unsigned corner)
{
  // A curved edge is followed for this share of its length, which gives its tangent.
  constexpr double short_way = 1e-3;
  const auto towards = [&](unsigned other) {
    return !cell.curve
               ? lists.vertices[cell.vertices[other]]
               : cell.curve->position_at(cell.units[corner] -
                                         short_way * (cell.units[corner] - cell.units[other]));
  };
  Edges edges;
  for (unsigned r = 0; r < lists.dimension; ++r)
    edges.along[r] = towards(corner | (1U << r)) - towards(corner & ~(1U << r));
  return edges.signed_volume();
}

/// Gives all cells a positive orientation, since Gmsh may number a whole surface either way round.
/// Throws an InputError if a cell is folded over, which shows in two cells that lie on the same
/// side of a face.
void orient(MeshLists &lists)
{
  const unsigned dimension = lists.dimension;
  std::map<Corners, std::vector<bool>> turns_of_face;
  for (Element &cell : lists.cells) {
    if (jacobian_at(lists, cell, 0) < 0)
      Splitter::mirror(cell);
    for (unsigned corner = 0; corner < cell.vertices.size(); ++corner)
      if (!(jacobian_at(lists, cell, corner) > 0))
        refuse_cell(lists, cell, "is inverted, flat or not convex");
    for (unsigned face = 0; face < 2 * dimension; ++face) {
      Corners corners;
      for (unsigned corner = 0; corner < cell.vertices.size(); ++corner)
        if (((corner >> (face / 2)) & 1U) == face % 2)
          corners.push_back(cell.vertices[corner]);
      // This finds which way round the face goes as seen from outside, starting at its least
      // vertex.
      const auto least =
          static_cast<unsigned>(std::min_element(corners.begin(), corners.end()) - corners.begin());
      const bool rises = dimension == 2 ? least == 0
                                        : (corners[least ^ 1U] < corners[least ^ 2U]) ==
                                              (least == 0 || least == 3);
      auto &turns = turns_of_face[sorted(corners)];
      turns.push_back(rises == ((face / 2 + face) % 2 == 0));
      if (turns.size() > 2 || (turns.size() == 2 && turns[0] == turns[1]))
        refuse_cell(lists, cell, overlap_cause);
    }
  }
}

} // namespace

MeshLists as_hypercubes(const MeshLists &lists)
{
  const unsigned dimension = lists.dimension;
  const bool splits = std::any_of(lists.cells.begin(), lists.cells.end(), [&](const Element &cell) {
    return cell.vertices.size() != 1U << dimension;
  });
  Splitter splitter(lists);
  const auto add = [&](const Element &element, unsigned its_dimension, std::vector<Element> &into) {
    splits ? splitter.split(element, its_dimension, into) : splitter.keep(element, into);
  };
  for (const Element &cell : lists.cells)
    add(cell, dimension, splitter.result.cells);
  for (const Element &face : lists.faces)
    add(face, dimension - 1, splitter.result.faces);
  orient(splitter.result);
  return std::move(splitter.result);
}

} // namespace MicroMacro::internal
