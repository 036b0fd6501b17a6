#include "mesh/files/mesh_lists.h"

#include "mesh/cells/cell_shape.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <map>

namespace MicroMacro::internal {

const std::vector<std::vector<std::size_t>> &faces_of_cell(unsigned dimension,
                                                           std::size_t n_corners)
{
  static const std::map<std::pair<unsigned, std::size_t>, std::vector<std::vector<std::size_t>>>
      faces = {
          {{2, 3}, {{1, 2}, {0, 2}, {0, 1}}},
          {{2, 4}, {{0, 2}, {1, 3}, {0, 1}, {2, 3}}},
          {{3, 4}, {{1, 2, 3}, {0, 2, 3}, {0, 1, 3}, {0, 1, 2}}},
          {{3, 6}, {{0, 1, 2}, {3, 4, 5}, {0, 1, 3, 4}, {1, 2, 4, 5}, {0, 2, 3, 5}}},
          {{3, 8},
           {{0, 2, 4, 6}, {1, 3, 5, 7}, {0, 1, 4, 5}, {2, 3, 6, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}}}};
  return faces.at({dimension, n_corners});
}

FaceKey face_key(const std::vector<std::uint32_t> &vertices)
{
  FaceKey key = {UINT32_MAX, UINT32_MAX, UINT32_MAX, UINT32_MAX};
  for (std::size_t k = 0; k < vertices.size(); ++k)
    key.at(k) = vertices[k];
  for (const std::size_t k : {0, 1, 2, 0, 1, 0})
    if (key[k] > key[k + 1])
      std::swap(key[k], key[k + 1]);
  return key;
}

Position centre_of(const MeshLists &lists, const std::vector<std::uint32_t> &vertices)
{
  const Position &origin = lists.vertices[vertices[0]];
  Position centre{};
  for (const std::uint32_t vertex : vertices)
    centre += 1. / static_cast<double>(vertices.size()) * (lists.vertices[vertex] - origin);
  return centre += origin;
}

double width_of_face(const MeshLists &lists, const std::vector<std::uint32_t> &vertices)
{
  const Position first = lists.vertices[vertices[1]] - lists.vertices[vertices[0]];
  if (vertices.size() == 2)
    return length_of(first);
  const Position second = lists.vertices[vertices[2]] - lists.vertices[vertices[0]];
  return length_of(cross(first, second)) /
         std::max({length_of(first), length_of(second), length_of(second - first)});
}

void refuse_cell(const MeshLists &lists, const MeshLists::Element &cell, const std::string &cause)
{
  throw InputError(mesh_file_key,
                   cell_at(lists.vertices[cell.vertices[0]], lists.dimension) + " " + cause);
}

} // namespace MicroMacro::internal
