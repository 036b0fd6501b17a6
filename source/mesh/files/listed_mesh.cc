#include "mesh/files/mesh_lists.h"

#include "base/text.h"
#include "machine/routes.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <map>

namespace MicroMacro::internal {

namespace {

using GroupNumbers = std::vector<unsigned>;

class MeshLister {
public:
  MeshLister(MeshFile &file, ListedMesh &mesh) : file(file), mesh(mesh), lists(mesh.lists)
  {
    for (const ElementLayout &layout : file.layouts)
      corner_nodes.push_back(layout.corner_nodes());
  }

  PhysicalGroups list_cells()
  {
    for (MeshFile::Element &element : file.elements)
      if (const unsigned own = file.dimension_of(element); own > lists.dimension)
        throw InputError(mesh_file_key, concat("it has cells of dimension ", own,
                                               ", and Mesh/Dimension is ", lists.dimension));
      else if (own == lists.dimension)
        cells.push_back(&element);
    if (cells.empty())
      throw InputError(mesh_file_key,
                       concat("it has no cells of dimension ", lists.dimension,
                              "; is Mesh/Dimension right, and are the cells in a physical group?"));
    merge_repeated_cells();
    std::vector<GroupNumbers> groups;
    for (MeshFile::Element *cell : cells) {
      lists.cells.push_back({corners_of(*cell)});
      groups.push_back(std::move(cell->groups));
    }
    return assign_ids("material", std::move(groups), names_of(lists.dimension), lists.cells);
  }

  void check_positions()
  {
    constexpr double largest_coordinate = 1e100;
    const Position origin = lists.vertices[lists.cells[0].vertices[0]];
    for (Position &node : lists.vertices)
      if (!(length_of(node) < largest_coordinate))
        throw InputError(mesh_file_key,
                         "a node has a coordinate that is not finite, or above 1e100");
    for (std::size_t k = 0; k < cells.size() && lists.dimension == 2; ++k)
      for (const std::uint32_t node : cells[k]->nodes)
        if (const Position away = lists.vertices[node] - origin;
            std::abs(away[2]) > 1e-9 * std::hypot(away[0], away[1]))
          refuse_cell(lists, lists.cells[k],
                      "leaves the plane of x and y, and Mesh/Dimension is 2");
    lists.rounding = rounding_of(lists.vertices);
    for (Position &node : lists.vertices)
      node[2] = lists.dimension > 2 ? node[2] : 0;
  }

  void find_curves() { mesh.warning = add_curves(file, cells, lists); }

  void list_outer_faces()
  {
    struct CellFace {
      FaceKey key;
      std::uint32_t cell;
      std::uint32_t face;
    };
    std::vector<CellFace> all;
    std::vector<std::uint32_t> vertices;
    for (std::uint32_t cell = 0; cell < lists.cells.size(); ++cell)
      for (std::uint32_t face = 0; face < faces_of(cell).size(); ++face) {
        get_face(cell, face, vertices);
        all.push_back({face_key(vertices), cell, face});
      }
    std::sort(all.begin(), all.end(),
              [](const CellFace &a, const CellFace &b) { return a.key < b.key; });
    for (std::size_t k = 0; k < all.size(); ++k)
      if ((k == 0 || all[k - 1].key != all[k].key) &&
          (k + 1 == all.size() || all[k + 1].key != all[k].key)) {
        get_face(all[k].cell, all[k].face, lists.faces.emplace_back().vertices);
        mesh.cell_of_face.push_back(all[k].cell);
        outer_keys.push_back(all[k].key);
      }
  }

  PhysicalGroups mark_walls()
  {
    std::vector<GroupNumbers> groups(lists.faces.size());
    std::set<unsigned> inside;
    bool has_marked_faces = false;
    for (const MeshFile::Element &element : file.elements) {
      if (file.dimension_of(element) + 1 != lists.dimension || element.groups.empty())
        continue;
      has_marked_faces = true;
      const FaceKey key = face_key(corners_of(element));
      const auto found = std::lower_bound(outer_keys.begin(), outer_keys.end(), key);
      if (found != outer_keys.end() && *found == key)
        append(element.groups, groups[found - outer_keys.begin()]);
      else
        inside.insert(element.groups.begin(), element.groups.end());
    }
    const bool by_nodes = file.marks_walls_by_nodes && !has_marked_faces;
    if (by_nodes)
      groups = groups_between_points();
    auto names = names_of(by_nodes ? 0 : lists.dimension - 1);
    for (const unsigned number : inside)
      names.insert(names.begin(), {lists.dimension - 1, number, ""});
    PhysicalGroups walls = assign_ids("wall", std::move(groups), names, lists.faces);
    for (PhysicalGroups::Group &group : walls.groups)
      group.has_inner_faces = group.number != 0 && inside.count(group.number) != 0;
    return walls;
  }

private:
  static void append(const GroupNumbers &more, GroupNumbers &numbers)
  {
    numbers.insert(numbers.end(), more.begin(), more.end());
  }

  std::vector<std::uint32_t> corners_of(const MeshFile::Element &element) const
  {
    std::vector<std::uint32_t> corners;
    corners.reserve(corner_nodes[element.layout].size());
    for (const std::size_t node : corner_nodes[element.layout])
      corners.push_back(element.nodes[node]);
    return corners;
  }

  std::vector<MeshFile::GroupName> names_of(unsigned dimension) const
  {
    std::vector<MeshFile::GroupName> names;
    std::copy_if(file.names.begin(), file.names.end(), std::back_inserter(names),
                 [&](const MeshFile::GroupName &group) { return group.dimension == dimension; });
    return names;
  }

  const std::vector<std::vector<std::size_t>> &faces_of(std::size_t cell) const
  {
    return faces_of_cell(lists.dimension, lists.cells[cell].vertices.size());
  }

  void get_face(std::size_t cell, std::size_t face, std::vector<std::uint32_t> &vertices) const
  {
    vertices.clear();
    for (const std::size_t corner : faces_of(cell)[face])
      vertices.push_back(lists.cells[cell].vertices[corner]);
  }

  /// Some formats list a cell once for each of its groups. One that stands twice in the same group
  /// is left for the check of overlaps.
  void merge_repeated_cells()
  {
    if (std::all_of(cells.begin(), cells.end(), [&](const MeshFile::Element *cell) {
          return cell->groups == cells[0]->groups;
        }))
      return;
    std::vector<std::vector<std::uint32_t>> keys;
    for (const MeshFile::Element *cell : cells) {
      auto &key = keys.emplace_back(corners_of(*cell));
      std::sort(key.begin(), key.end());
    }
    std::size_t first = cells.size();
    for (const std::size_t k : ascending_order(keys))
      if (first == cells.size() || keys[k] != keys[first]) {
        first = k;
      } else if (cells[k]->groups != cells[first]->groups) {
        append(cells[k]->groups, cells[first]->groups);
        cells[k] = nullptr;
      }
    cells.erase(std::remove(cells.begin(), cells.end(), nullptr), cells.end());
  }

  /// For each outer face, the groups of points that hold all its corners.
  std::vector<GroupNumbers> groups_between_points() const
  {
    std::map<std::uint32_t, std::set<unsigned>> of_node;
    for (const MeshFile::Element &element : file.elements)
      if (file.dimension_of(element) == 0)
        of_node[element.nodes[0]].insert(element.groups.begin(), element.groups.end());
    std::vector<GroupNumbers> groups(lists.faces.size());
    for (std::size_t face = 0; face < groups.size(); ++face) {
      const auto &corners = lists.faces[face].vertices;
      for (const unsigned number : of_node[corners[0]])
        if (std::all_of(corners.begin(), corners.end(),
                        [&](std::uint32_t corner) { return of_node[corner].count(number) != 0; }))
          groups[face].push_back(number);
    }
    return groups;
  }

  MeshFile &file;
  ListedMesh &mesh;
  MeshLists &lists;
  /// The corners of each of the file's layouts.
  std::vector<std::vector<std::size_t>> corner_nodes;
  /// The elements of the file that are the lists' cells.
  std::vector<MeshFile::Element *> cells;
  /// The keys of the lists' faces, which ascend.
  std::vector<FaceKey> outer_keys;
};

} // namespace

ListedMesh::ListedMesh(MeshFile file, unsigned dimension)
    : lists{dimension, std::move(file.nodes), {}, {}},
      periodic_links(std::move(file.periodic_links))
{
  MeshLister lister(file, *this);
  PhysicalGroups materials = lister.list_cells();
  lister.check_positions();
  lister.find_curves();
  lister.list_outer_faces();
  groups = std::make_shared<MeshGroups>(MeshGroups{std::move(materials), lister.mark_walls()});
}

} // namespace MicroMacro::internal
