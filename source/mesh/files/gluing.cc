// Finds parts of a mesh that touch without sharing their faces, or overlap. Either way, a face that
// has no neighbour then lies on or in another cell. So each such face sends out two probes: copies
// of itself that lie just outside it, and just inside its own cell. No other cell may cut them.

#include "mesh/files/mesh_lists.h"

#include "algebra/box_tree.h"
#include "mesh/cells/cell_shape.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// A segment, a triangle or a tetrahedron, or what is left of one after a cut.
using Polytope = std::vector<Position>;

/// A gap that is narrower than this share of a face's width counts as closed.
constexpr double least_gap = 1e-4;
/// A rounded file may have wider gaps, but a probe goes no further than this share.
constexpr double widest_gap = 0.01;
/// The probes are this much smaller than their face, so that they miss the cells at its edges.
constexpr double probe_margin = 0.1;
/// The inner probe goes this share of the way to the centre of its cell.
constexpr double probe_depth = 0.01;

BoundingBox box_around(const Polytope &corners)
{
  BoundingBox box;
  for (const Position &corner : corners)
    box.include(corner);
  return box;
}

/// A quadrilateral need not be plane, so it is taken as four triangles around its centre.
std::vector<Polytope> flat_pieces(const MeshLists &lists, const std::vector<std::uint32_t> &face)
{
  Polytope corners;
  for (const std::uint32_t vertex : face)
    corners.push_back(lists.vertices[vertex]);
  if (face.size() < 4)
    return {corners};
  std::vector<Polytope> pieces;
  for (const auto &edge : faces_of_cell(2, 4))
    pieces.push_back({corners[edge[0]], corners[edge[1]], centre_of(lists, face)});
  return pieces;
}

std::vector<Polytope> simplices_of(const MeshLists &lists, const MeshLists::Element &cell)
{
  std::vector<Polytope> simplices;
  const bool is_simplex = cell.vertices.size() == lists.dimension + 1;
  const Position apex =
      is_simplex ? lists.vertices[cell.vertices[0]] : centre_of(lists, cell.vertices);
  for (const auto &corners : faces_of_cell(lists.dimension, cell.vertices.size())) {
    std::vector<std::uint32_t> face;
    face.reserve(corners.size());
    for (const std::size_t corner : corners)
      face.push_back(cell.vertices[corner]);
    for (Polytope &piece : flat_pieces(lists, face))
      simplices.emplace_back(std::move(piece)).push_back(apex);
    if (is_simplex)
      break;
  }
  return simplices;
}

/// The part of a @p polygon that lies inside a @p simplex, by the method of Sutherland and Hodgman.
Polytope part_inside(Polytope polygon, const Polytope &simplex)
{
  for (std::size_t corner = 0; corner < simplex.size() && !polygon.empty(); ++corner) {
    Polytope side = simplex;
    side.erase(side.begin() + corner);
    const Position inwards = normal_towards(side, simplex[corner]);
    Polytope kept;
    for (std::size_t k = 0; k < polygon.size(); ++k) {
      const Position &next = polygon[(k + 1) % polygon.size()];
      const double depth = dot(inwards, polygon[k] - side[0]);
      const double next_depth = dot(inwards, next - side[0]);
      if (depth > 0)
        kept.push_back(polygon[k]);
      if ((depth > 0) != (next_depth > 0))
        kept.push_back(polygon[k] - depth / (depth - next_depth) * (polygon[k] - next));
    }
    polygon = std::move(kept);
  }
  return polygon;
}

struct FaceProbe {
  Polytope corners;
  BoundingBox box;
  std::uint32_t cell;
  bool is_inside;
};

std::vector<FaceProbe> probes_of(const ListedMesh &mesh)
{
  const MeshLists &lists = mesh.lists;
  std::vector<FaceProbe> probes;
  for (std::size_t face = 0; face < lists.faces.size(); ++face) {
    const std::uint32_t cell = mesh.cell_of_face[face];
    const Position middle = centre_of(lists, lists.cells[cell].vertices);
    const double width = width_of_face(lists, lists.faces[face].vertices);
    const double gap = std::clamp(2 * lists.rounding, least_gap * width, widest_gap * width);
    for (const Polytope &piece : flat_pieces(lists, lists.faces[face].vertices)) {
      Polytope outer;
      Polytope inner;
      for (const Position &corner : piece) {
        Position shrunk = corner;
        for (const Position &other : piece)
          shrunk += probe_margin / static_cast<double>(piece.size()) * (other - corner);
        outer.push_back(shrunk - gap * normal_towards(piece, middle));
        inner.push_back(shrunk - probe_depth * (shrunk - middle));
      }
      probes.push_back({outer, box_around(outer), cell, false});
      probes.push_back({inner, box_around(inner), cell, true});
    }
  }
  return probes;
}

} // namespace

void require_glued_parts(const ListedMesh &mesh)
{
  const MeshLists &lists = mesh.lists;
  const auto probes = probes_of(mesh);
  std::vector<BoundingBox> boxes;
  boxes.reserve(probes.size());
  for (const FaceProbe &probe : probes)
    boxes.push_back(probe.box);
  const BoxTree tree(boxes);

  const std::string remedy =
      "; in Gmsh, join the parts with BooleanFragments or Coherence before meshing";
  std::optional<Position> touch;
  for (std::size_t cell = 0; cell < lists.cells.size(); ++cell) {
    BoundingBox box;
    for (const std::uint32_t vertex : lists.cells[cell].vertices)
      box.include(lists.vertices[vertex]);
    auto near = tree.meeting(box);
    near.erase(std::remove_if(near.begin(), near.end(),
                              [&](std::size_t k) { return probes[k].cell == cell; }),
               near.end());
    if (near.empty())
      continue;
    for (const Polytope &simplex : simplices_of(lists, lists.cells[cell])) {
      box = box_around(simplex);
      for (const std::size_t k : near) {
        const Polytope cut =
            box.meets(boxes[k]) ? part_inside(probes[k].corners, simplex) : Polytope();
        if (!cut.empty() && probes[k].is_inside)
          throw InputError(mesh_file_key, "two parts of the mesh overlap near " +
                                              position_text(cut[0], lists.dimension) +
                                              ", and would count twice" + remedy);
        if (!cut.empty() && !touch)
          touch = cut[0];
      }
    }
  }
  if (touch)
    throw InputError(mesh_file_key, "two parts of the mesh touch near " +
                                        position_text(*touch, lists.dimension) +
                                        " without sharing their faces, so nothing would pass "
                                        "between them: nodes are doubled there, or hang" +
                                        remedy);
}

} // namespace MicroMacro::internal
