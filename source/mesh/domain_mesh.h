#pragma once

// The interface between the sources of meshes (a box, a file or a host) and the grid. It has none
// of deal.II's types, so that few files need its headers.

#include "base/position.h"
#include "machine/communicator.h"

#include <cstdint>
#include <memory>

namespace MicroMacro::internal {

/// This rank's cells of a mesh, with the nodes of one degree. The nodes of a cell are in
/// lexicographic order. Face 2r + s of a cell is where its coordinate r has the value s.
struct MeshCells {
  struct Face {
    enum Kind : std::uint8_t { inner, remote, boundary };

    Kind kind;
    /// For an inner face, the index of the neighbour's face, counted over all cells. For a boundary
    /// face, its id.
    std::uint32_t number = 0;
  };

  /// The positions of the nodes, by (cell, node).
  std::vector<Position> positions;
  /// The degrees of freedom of FE_Q, by (cell, node), in numbers that all ranks share.
  std::vector<std::uint64_t> dofs;
  /// What lies behind each face, by (cell, face).
  std::vector<Face> faces;
  std::vector<unsigned> materials;
};

class DomainMesh {
public:
  DomainMesh(unsigned dimension, Team team) : dimension(dimension), team(std::move(team)) {}
  virtual ~DomainMesh() = default;

  virtual MeshCells cells(unsigned degree) const = 0;

  const unsigned dimension;
  const Team team;
};

/// A mesh as a file lists it. A cell or a face is a simplex, or has its corners in lexicographic
/// order.
struct MeshLists {
  struct Element {
    std::vector<std::uint32_t> vertices;
    /// The material id of a cell, or the boundary id of a face.
    unsigned id = 0;
  };

  unsigned dimension = 2;
  std::vector<Position> vertices;
  std::vector<Element> cells;
  std::vector<Element> faces;
};

/// Makes a mesh from lists of quadrilaterals or hexahedra. Throws an InputError if they do not form
/// one.
std::shared_ptr<const DomainMesh> make_domain_mesh(const MeshLists &lists, unsigned refinements,
                                                   const Team &team);

/// Makes a box from the vertices along each axis. The team must not have more ranks than the box
/// has cells.
std::shared_ptr<const DomainMesh> make_box_mesh(std::vector<std::vector<double>> axes,
                                                const Team &team);

/// Reads a file in any format of deal.II's GridIn, which the ending of its name selects.
MeshLists read_with_deal(const std::string &path, unsigned dimension);

inline constexpr const char *mesh_file_key = "Mesh/File";

} // namespace MicroMacro::internal
