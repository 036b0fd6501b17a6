// The steps from what a mesh file lists to cells that the solver can use.
#pragma once

#include "mesh/domain_mesh.h"
#include "mesh/formats/mesh_file.h"

namespace MicroMacro::internal {

/// The cells of a mesh file, and all its faces that have no neighbour.
struct ListedMesh {
  /// Throws an InputError if the @p file has no cells of this @p dimension, or has others.
  ListedMesh(MeshFile file, unsigned dimension);

  bool is_curved() const { return lists.cells[0].curve != nullptr; }

  MeshLists lists;
  /// The cell that each of the lists' faces belongs to.
  std::vector<std::uint32_t> cell_of_face;
  std::shared_ptr<const MeshGroups> groups;
  std::vector<MeshFile::PeriodicLink> periodic_links;
  std::optional<std::string> warning;
};

/// Gives each cell of the @p lists the shape of its element of the @p file, unless all are
/// straight. Returns a warning if cells had to be made straighter.
std::optional<std::string> add_curves(const MeshFile &file,
                                      const std::vector<MeshFile::Element *> &elements,
                                      MeshLists &lists);

/// The corners of each face of a cell with this many corners.
const std::vector<std::vector<std::size_t>> &faces_of_cell(unsigned dimension,
                                                           std::size_t n_corners);

/// The vertices of a face in ascending order, and then a filler. Both its cells have the same.
using FaceKey = std::array<std::uint32_t, 4>;
FaceKey face_key(const std::vector<std::uint32_t> &vertices);

/// The mean of some vertices.
Position centre_of(const MeshLists &lists, const std::vector<std::uint32_t> &vertices);
/// The least height of a face, or the length of an edge.
double width_of_face(const MeshLists &lists, const std::vector<std::uint32_t> &vertices);

/// Gives each element an id, from the numbers of the @p groups that it is in. @p names are those of
/// the elements' dimension.
PhysicalGroups assign_ids(std::string noun, std::vector<std::vector<unsigned>> groups,
                          const std::vector<MeshFile::GroupName> &names,
                          std::vector<MeshLists::Element> &elements);

/// Throws an InputError if parts of the mesh overlap, or touch without sharing their faces.
void require_glued_parts(const ListedMesh &mesh);

/// Splits each triangle into three quadrilaterals, each tetrahedron into four hexahedra, and each
/// prism into six. If there are any such cells, the others are halved to match. Throws an
/// InputError if cells are inverted or overlap.
MeshLists as_hypercubes(const MeshLists &lists);

/// Gives all cells of a mesh of simplices a positive orientation. Throws an InputError if cells are
/// flat or overlap.
MeshLists checked_simplices(MeshLists lists);

/// The cells along a Z-shaped curve, so that neighbours mostly lie near each other in memory. A
/// grid of simplices has them in this order.
std::vector<std::size_t> cells_along_curve(const MeshLists &lists);

/// The unit of the last digit of the coordinates, if they look rounded. Otherwise 0.
double rounding_of(const std::vector<Position> &vertices);

inline constexpr const char *overlap_cause =
    "overlaps its neighbour: one of the two is inverted, or stands twice";

/// Throws an InputError that names a @p cell by its place.
[[noreturn]] void refuse_cell(const MeshLists &lists, const MeshLists::Element &cell,
                              const std::string &cause);

} // namespace MicroMacro::internal
