// A mesh of whole triangles or tetrahedra, straight from its lists. Each rank holds all of these,
// and makes the nodes of its own cells.

#include "mesh/files/mesh_lists.h"

#include "machine/routes.h"
#include "mesh/partition.h"

#include <algorithm>
#include <map>

namespace MicroMacro::internal {

namespace {

/// The key of the face that has all @p vertices but the one at the index @p without.
FaceKey key_without(const std::vector<std::uint32_t> &vertices, std::size_t without)
{
  // This is called for every face, so its list is allocated only once.
  thread_local std::vector<std::uint32_t> others;
  others = vertices;
  others.erase(others.begin() + without);
  return face_key(others);
}

/// For each face, counted over all cells, the neighbour's face. A face on a wall has itself.
std::vector<std::uint32_t> opposite_faces(const MeshLists &lists)
{
  const std::size_t n_faces = lists.dimension + 1;
  std::vector<std::pair<FaceKey, std::uint32_t>> faces;
  faces.reserve(lists.cells.size() * n_faces);
  for (const MeshLists::Element &cell : lists.cells)
    for (std::size_t f = 0; f < n_faces; ++f)
      faces.emplace_back(key_without(cell.vertices, f), faces.size());
  std::sort(faces.begin(), faces.end());
  std::vector<std::uint32_t> opposite(faces.size());
  for (std::size_t first = 0, last = 0; first < faces.size(); first = ++last) {
    while (last + 1 < faces.size() && faces[last + 1].first == faces[first].first)
      ++last;
    if (last > first + 1)
      refuse_cell(lists, lists.cells[faces[last].second / n_faces], overlap_cause);
    opposite[faces[first].second] = faces[last].second;
    opposite[faces[last].second] = faces[first].second;
  }
  return opposite;
}

double signed_volume(const MeshLists &lists, const std::vector<std::uint32_t> &vertices)
{
  Edges edges;
  for (unsigned r = 0; r < lists.dimension; ++r)
    edges.along[r] = lists.vertices[vertices[r + 1]] - lists.vertices[vertices[0]];
  return edges.signed_volume();
}

} // namespace
std::vector<std::size_t> cells_along_curve(const MeshLists &lists)
{
  constexpr unsigned n_bits = 20;
  Position low = lists.vertices[0];
  double width = 0;
  for (const Position &vertex : lists.vertices)
    for (std::size_t k = 0; k < 3; ++k)
      low[k] = std::min(low[k], vertex[k]);
  for (const Position &vertex : lists.vertices)
    width = std::max(width, length_of(vertex - low));
  std::vector<std::uint64_t> places;
  for (const MeshLists::Element &cell : lists.cells) {
    Position share{};
    for (const std::uint32_t vertex : cell.vertices)
      share += 1 / (width * (lists.dimension + 1)) * (lists.vertices[vertex] - low);
    std::uint64_t &place = places.emplace_back();
    for (std::size_t k = 0; k < 3; ++k) {
      const auto steps = static_cast<std::uint64_t>(std::ldexp(share[k], n_bits));
      for (std::size_t bit = 0; bit < n_bits; ++bit)
        place |= ((steps >> bit) & 1U) << (3 * bit + k);
    }
  }
  return ascending_order(places);
}

namespace {

class SimplexMesh : public DomainMesh {
public:
  SimplexMesh(std::shared_ptr<const MeshLists> given, const Team &team)
      : DomainMesh(given->dimension, true, team), lists(std::move(given)), n_faces(dimension + 1),
        opposite(opposite_faces(*lists)), index_of_cell(lists->cells.size(), elsewhere)
  {
    CellGraph graph{lists->cells.size(), {}};
    for (std::uint32_t face = 0; face < opposite.size() && team->size() > 1; ++face)
      if (opposite[face] > face)
        graph.neighbours.emplace_back(face / n_faces, opposite[face] / n_faces);
    const auto ranks = partition(graph, *team);
    for (const std::size_t cell : cells_along_curve(*lists))
      if (ranks[cell] == team->rank()) {
        index_of_cell[cell] = own_cells.size();
        own_cells.push_back(cell);
      }
    for (const MeshLists::Element &face : lists->faces)
      wall_ids[face_key(face.vertices)] = face.id;
  }

  MeshCells cells(const ReferenceCell &element) const override
  {
    MeshCells cells;
    cells.rounding = lists->rounding;
    cells.positions.reserve(own_cells.size() * element.per_cell);
    cells.dofs.reserve(own_cells.size() * element.per_cell);
    for (const std::uint32_t cell : own_cells) {
      for (const unsigned corner_set : element.corner_sets)
        add_node(cell, corner_set, cells);
      for (std::uint32_t f = 0; f < n_faces; ++f)
        cells.faces.push_back(behind(cell, f));
      cells.materials.push_back(lists->cells[cell].id);
    }
    return cells;
  }

private:
  static constexpr std::uint32_t elsewhere = UINT32_MAX;

  /// Adds the node at the centre of a set of corners. All cells that have it get the same position,
  /// to the last bit.
  void add_node(std::uint64_t cell, unsigned corner_set, MeshCells &cells) const
  {
    std::array<std::uint32_t, 4> vertices = {UINT32_MAX, UINT32_MAX, UINT32_MAX, UINT32_MAX};
    std::size_t count = 0;
    std::size_t lacking = 0;
    for (std::size_t corner = 0; corner < n_faces; ++corner)
      if (((corner_set >> corner) & 1U) != 0)
        vertices.at(count++) = lists->cells[cell].vertices[corner];
      else
        lacking = corner;
    std::sort(vertices.begin(), vertices.end());
    const Position &origin = lists->vertices[vertices[0]];
    Position at{};
    for (std::size_t k = 1; k < count; ++k)
      at += 1. / static_cast<double>(count) * (lists->vertices[vertices[k]] - origin);
    cells.positions.push_back(at += origin);

    // A vertex or an edge is named by its ends, and a face or a cell by its own index. The last two
    // bits tell these apart.
    const std::uint64_t face = cell * n_faces + lacking;
    const std::uint64_t name = count <= 2
                                   ? vertices[0] * lists->vertices.size() + vertices[count - 1]
                               : count == n_faces ? cell
                                                  : std::min<std::uint64_t>(face, opposite[face]);
    cells.dofs.push_back(4 * name + count - 1);
  }

  MeshCells::Face behind(std::uint32_t cell, std::uint32_t f) const
  {
    const std::uint32_t other = opposite[cell * n_faces + f];
    if (other / n_faces == cell) {
      const auto found = wall_ids.find(key_without(lists->cells[cell].vertices, f));
      return {MeshCells::Face::boundary, found != wall_ids.end() ? found->second : 0};
    }
    if (index_of_cell[other / n_faces] == elsewhere)
      return {MeshCells::Face::remote};
    return {MeshCells::Face::inner, index_of_cell[other / n_faces] * n_faces + other % n_faces};
  }

  const std::shared_ptr<const MeshLists> lists;
  const std::uint32_t n_faces;
  const std::vector<std::uint32_t> opposite;
  /// This rank's cells among those of the lists, and the inverse of that.
  std::vector<std::uint32_t> own_cells;
  std::vector<std::uint32_t> index_of_cell;
  std::map<FaceKey, unsigned> wall_ids;
};

} // namespace

MeshLists checked_simplices(MeshLists lists)
{
  for (MeshLists::Element &cell : lists.cells) {
    if (signed_volume(lists, cell.vertices) < 0)
      std::swap(cell.vertices[0], cell.vertices[1]);
    double box = 1;
    for (unsigned r = 1; r <= lists.dimension; ++r)
      box *= length_of(lists.vertices[cell.vertices[r]] - lists.vertices[cell.vertices[0]]);
    if (!(signed_volume(lists, cell.vertices) > 1e-14 * box))
      refuse_cell(lists, cell, "is flat");
  }
  // A neighbour's far corner must lie beyond the face that they share.
  const std::size_t n_faces = lists.dimension + 1;
  const auto opposite = opposite_faces(lists);
  std::vector<std::uint32_t> mirrored;
  for (std::size_t face = 0; face < opposite.size(); ++face)
    if (const std::size_t other = opposite[face]; other > face) {
      mirrored = lists.cells[face / n_faces].vertices;
      mirrored[face % n_faces] = lists.cells[other / n_faces].vertices[other % n_faces];
      if (signed_volume(lists, mirrored) > 0)
        refuse_cell(lists, lists.cells[face / n_faces], overlap_cause);
    }
  return lists;
}

std::shared_ptr<DomainMesh> make_simplex_mesh(std::shared_ptr<const MeshLists> lists,
                                              const Team &team)
{
  return std::make_shared<SimplexMesh>(std::move(lists), team);
}

} // namespace MicroMacro::internal
