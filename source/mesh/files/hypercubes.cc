#include "mesh/files/mesh_file.h"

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
    const bool is_simplex = size == dimension + 1 && dimension > 1;
    for (std::size_t corner = 0; corner < size; ++corner) {
      Element part{{}, element.id};
      for (unsigned steps = 0; steps < (1U << dimension); ++steps) {
        Corners around;
        for (std::size_t other = 0; other < size; ++other) {
          const std::size_t offset = (other + size - corner) % size;
          if (is_simplex ? offset == 0 || ((steps >> (offset - 1)) & 1U) != 0
                         : ((other ^ corner) & ~(steps ^ corner)) == 0)
            around.push_back(element.vertices[other]);
        }
        part.vertices.push_back(centre_of(around));
      }
      // Rotating the corners of a tetrahedron by an odd number mirrors it.
      if (is_simplex && dimension == 3 && corner % 2 != 0)
        mirror(part);
      into.push_back(part);
    }
  }

  void keep(Element element, std::vector<Element> &into)
  {
    for (auto &vertex : element.vertices)
      vertex = centre_of({vertex});
    into.push_back(element);
  }

  static void mirror(Element &cell)
  {
    for (std::size_t k = 0; k < cell.vertices.size(); k += 2)
      std::swap(cell.vertices[k], cell.vertices[k + 1]);
  }

  bool knows(const Element &face) const
  {
    return std::all_of(face.vertices.begin(), face.vertices.end(),
                       [&](std::uint32_t vertex) { return centres.count({vertex}) != 0; });
  }

  MeshLists result;

private:
  std::uint32_t centre_of(const Corners &corners)
  {
    const auto [entry, is_new] = centres.emplace(sorted(corners), result.vertices.size());
    if (is_new) {
      Position &centre = result.vertices.emplace_back();
      for (const std::uint32_t corner : entry->first)
        for (std::size_t axis = 0; axis < 3; ++axis)
          centre[axis] += lists.vertices[corner][axis] / corners.size();
    }
    return entry->second;
  }

  const MeshLists &lists;
  std::map<Corners, std::uint32_t> centres;
};

double jacobian_at(const MeshLists &lists, const Element &cell, unsigned corner)
{
  Edges edges;
  for (unsigned r = 0; r < lists.dimension; ++r)
    for (unsigned axis = 0; axis < lists.dimension; ++axis)
      edges.along[r][axis] = lists.vertices[cell.vertices[corner | (1U << r)]][axis] -
                             lists.vertices[cell.vertices[corner & ~(1U << r)]][axis];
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
  const auto has_size = [&](std::size_t size) {
    return std::any_of(lists.cells.begin(), lists.cells.end(),
                       [&](const Element &cell) { return cell.vertices.size() == size; });
  };
  const bool has_simplices = has_size(dimension + 1);
  Splitter splitter(lists);
  const auto add = [&](const Element &element, unsigned its_dimension, std::vector<Element> &into) {
    has_simplices ? splitter.split(element, its_dimension, into) : splitter.keep(element, into);
  };
  for (const Element &cell : lists.cells)
    add(cell, dimension, splitter.result.cells);
  const std::size_t n_vertices = splitter.result.vertices.size();
  for (const Element &face : lists.faces)
    if (splitter.knows(face))
      add(face, dimension - 1, splitter.result.faces);
  splitter.result.vertices.resize(n_vertices);
  orient(splitter.result);
  return std::move(splitter.result);
}

} // namespace MicroMacro::internal
