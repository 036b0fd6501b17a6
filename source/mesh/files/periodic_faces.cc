#include "mesh/files/periodic_faces.h"

#include "algebra/box_tree.h"
#include "base/text.h"
#include "mesh/cells/cell_shape.h"
#include "mesh/periodic_walls.h"
#include "mesh/sides.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// A map that takes some vertices to others. It has no `shift` unless it is a translation.
struct VertexMap {
  std::optional<Position> shift;
  std::map<std::uint32_t, std::uint32_t> images;
};

class PeriodicJoiner {
public:
  PeriodicJoiner(ListedMesh &mesh, std::map<unsigned, BoundaryEnd> &walls, unsigned first_free_id)
      : lists(mesh.lists), cell_of_face(mesh.cell_of_face), walls(walls),
        first_periodic_id(first_free_id)
  {
    double least_width = HUGE_VAL;
    for (std::size_t face = 0; face < lists.faces.size(); ++face) {
      const auto &vertices = lists.faces[face].vertices;
      face_by_key[face_key(vertices)] = face;
      least_width = std::min(least_width, width_of_face(lists, vertices));
      for (const std::uint32_t vertex : vertices)
        extent.include(lists.vertices[vertex]);
    }
    tolerance = periodic_tolerance(least_width, lists.rounding, extent);
  }

  void join_links(const std::vector<MeshFile::PeriodicLink> &links)
  {
    for (const VertexMap &map : maps_of(links))
      for (std::size_t face = 0; face < lists.faces.size(); ++face) {
        const auto twin = image_of(face, map);
        if (!twin || walls.count(lists.faces[face].id) != 0 ||
            walls.count(lists.faces[*twin].id) != 0)
          continue;
        if (!map.shift)
          throw InputError(
              mesh_file_key,
              "its faces at " + place_of(face) + " and " + place_of(*twin) +
                  " are periodic by a rotation or a reflection, and only translations "
                  "are followed; name their walls in Boundary/Reflecting ids or another list");
        join(face, *twin, *map.shift);
      }
  }

  void join_sides(unsigned axis)
  {
    const std::string key = concat("Boundary/", side_names[2 * std::size_t{axis}]);
    const auto low = faces_on_side(axis, extent.low[axis]);
    const auto high = faces_on_side(axis, extent.high[axis]);
    if (low.empty() || high.empty()) {
      if (std::any_of(periods.begin(), periods.end(),
                      [&](const Position &period) { return std::abs(period[axis]) > tolerance; }))
        return;
      throw InputError(key, "it is periodic, but the mesh has no plane walls at both ends of this "
                            "axis; make its sides Periodic in Gmsh, and remove this key");
    }
    Position shift{};
    shift[axis] = extent.high[axis] - extent.low[axis];
    const VertexMap map = map_between(low, high, shift);
    for (const std::size_t face : low) {
      const auto twin = image_of(face, map);
      if (!twin || low.size() != high.size())
        throw InputError(key, "it is periodic, but the faces at " + place_of(face) +
                                  " do not match those of the opposite side; in Gmsh, mesh both "
                                  "alike with Periodic Curve or Periodic Surface");
      if (lists.faces[face].id >= first_periodic_id && lists.faces[*twin].id >= first_periodic_id)
        continue;
      if (walls.count(lists.faces[face].id) != 0 || walls.count(lists.faces[*twin].id) != 0)
        throw InputError(key, "it is periodic, but a list of ids names the wall at " +
                                  place_of(face) + " or the one opposite");
      join(face, *twin, shift);
    }
  }

  std::vector<Position> periods;

private:
  std::string place_of(std::size_t face) const
  {
    return position_text(centre_of(lists, lists.faces[face].vertices), lists.dimension);
  }

  bool are_equal(const Position &a, const Position &b) const
  {
    return length_of(a - b) <= tolerance;
  }

  /// The links with the same translation make one map, since a face may have its corners in
  /// several.
  std::vector<VertexMap> maps_of(const std::vector<MeshFile::PeriodicLink> &links) const
  {
    const auto shift_of = [&](const auto &pair) {
      return lists.vertices[pair[1]] - lists.vertices[pair[0]];
    };
    std::vector<VertexMap> maps;
    for (const MeshFile::PeriodicLink &link : links) {
      std::optional<Position> shift;
      if (!link.empty() && std::all_of(link.begin(), link.end(), [&](const auto &pair) {
            return are_equal(shift_of(pair), shift_of(link[0]));
          }))
        shift = shift_of(link[0]);
      for (const double sign : {1, -1}) {
        const auto same = std::find_if(maps.begin(), maps.end(), [&](const VertexMap &map) {
          return shift && map.shift && are_equal(*map.shift, sign * *shift);
        });
        VertexMap &map =
            same != maps.end()
                ? *same
                : maps.emplace_back(VertexMap{shift ? std::optional(sign * *shift) : shift, {}});
        for (const auto &[from, to] : link)
          map.images[sign > 0 ? from : to] = sign > 0 ? to : from;
      }
    }
    return maps;
  }

  std::optional<std::size_t> image_of(std::size_t face, const VertexMap &map) const
  {
    std::vector<std::uint32_t> vertices = lists.faces[face].vertices;
    for (std::uint32_t &vertex : vertices) {
      const auto image = map.images.find(vertex);
      if (image == map.images.end())
        return std::nullopt;
      vertex = image->second;
    }
    const auto found = face_by_key.find(face_key(vertices));
    if (found == face_by_key.end() || found->second == face)
      return std::nullopt;
    // Gmsh also links the rims of two equal holes, which face the same way and are no neighbours.
    if (map.shift && dot(inwards_from(face), inwards_from(found->second)) > 0)
      return std::nullopt;
    return found->second;
  }

  Position inwards_from(std::size_t face) const
  {
    std::vector<Position> corners;
    corners.reserve(lists.faces[face].vertices.size());
    for (const std::uint32_t vertex : lists.faces[face].vertices)
      corners.push_back(lists.vertices[vertex]);
    return normal_towards(corners, centre_of(lists, lists.cells[cell_of_face[face]].vertices));
  }

  std::vector<std::size_t> faces_on_side(unsigned axis, double place) const
  {
    std::vector<std::size_t> faces;
    for (std::size_t face = 0; face < lists.faces.size(); ++face)
      if (const auto &vertices = lists.faces[face].vertices;
          std::all_of(vertices.begin(), vertices.end(), [&](std::uint32_t vertex) {
            return std::abs(lists.vertices[vertex][axis] - place) <= tolerance;
          }))
        faces.push_back(face);
    return faces;
  }

  VertexMap map_between(const std::vector<std::size_t> &from, const std::vector<std::size_t> &to,
                        const Position &shift) const
  {
    std::vector<std::uint32_t> targets;
    std::vector<BoundingBox> boxes;
    for (const std::size_t face : to)
      for (const std::uint32_t vertex : lists.faces[face].vertices) {
        targets.push_back(vertex);
        boxes.push_back(BoundingBox::around(lists.vertices[vertex] - shift, tolerance));
      }
    const BoxTree tree(boxes);
    VertexMap map{shift, {}};
    for (const std::size_t face : from)
      for (const std::uint32_t vertex : lists.faces[face].vertices)
        if (const auto target = tree.holding(lists.vertices[vertex]))
          map.images[vertex] = targets[*target];
    return map;
  }

  /// Each translation has two walls, whose ids follow each other.
  void join(std::size_t face, std::size_t twin, const Position &shift)
  {
    const std::size_t k =
        std::find_if(periods.begin(), periods.end(),
                     [&](const Position &period) {
                       return are_equal(period, shift) || are_equal(period, -1 * shift);
                     }) -
        periods.begin();
    if (k == periods.size())
      periods.push_back(shift);
    if (!are_equal(periods[k], shift))
      std::swap(face, twin);
    walls[lists.faces[face].id = first_periodic_id + 2 * k] = {BoundaryKind::periodic};
    walls[lists.faces[twin].id = first_periodic_id + 2 * k + 1] = {BoundaryKind::periodic};
  }

  MeshLists &lists;
  const std::vector<std::uint32_t> &cell_of_face;
  std::map<unsigned, BoundaryEnd> &walls;
  const unsigned first_periodic_id;
  std::map<FaceKey, std::size_t> face_by_key;
  BoundingBox extent;
  double tolerance = 0;
};

} // namespace

std::vector<Position> join_periodic_faces(ListedMesh &mesh, const std::array<bool, 3> &is_periodic,
                                          Boundary &boundary)
{
  if (mesh.periodic_links.empty() && is_periodic == std::array<bool, 3>{})
    return {};
  const auto ids = mesh.groups->walls.all_ids();
  PeriodicJoiner joiner(mesh, boundary.ids.value(), ids.empty() ? 0 : *ids.rbegin() + 1);
  joiner.join_links(mesh.periodic_links);
  for (unsigned axis = 0; axis < mesh.lists.dimension; ++axis)
    if (is_periodic[axis])
      joiner.join_sides(axis);
  return joiner.periods;
}

} // namespace MicroMacro::internal
