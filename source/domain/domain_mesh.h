#pragma once

// What the rest of the folder knows of a mesh. Only domain/elements.cc knows deal.II's types.

#include "machine/communicator.h"
#include "time/observation.h"

#include <cstdint>
#include <memory>

namespace MicroMacro::internal {

/// This rank's cells of a mesh, at one degree. The nodes of a cell are in lexicographic order, and
/// face 2r + s of it is where its coordinate r is s.
struct MeshCells {
  struct Face {
    enum Kind : std::uint8_t { inner, remote, boundary };

    Kind kind;
    /// For an inner one, the face of the neighbour, counted over all cells. Or the boundary id.
    std::uint32_t number = 0;
  };

  /// By (cell, node).
  std::vector<Position> positions;
  /// The degrees of freedom of FE_Q, by numbers that all ranks share.
  std::vector<std::uint64_t> dofs;
  /// By (cell, face).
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

/// A mesh as lists, from a file. A cell or a face is a simplex, or has its corners in
/// lexicographic order.
struct MeshLists {
  struct Element {
    std::vector<std::uint32_t> vertices;
    /// The material, or the boundary id.
    unsigned id = 0;
  };

  unsigned dimension = 2;
  std::vector<Position> vertices;
  std::vector<Element> cells;
  std::vector<Element> faces;
};

/// From quadrilaterals or hexahedra. Throws an InputError if they make no mesh.
std::shared_ptr<const DomainMesh> make_domain_mesh(const MeshLists &lists, unsigned refinements,
                                                   const Team &team);

/// From the vertices along each axis. The team has no more ranks than the box has cells.
std::shared_ptr<const DomainMesh> make_box_mesh(std::vector<std::vector<double>> axes,
                                                const Team &team);

/// Any format of deal.II's GridIn, by the ending of the name.
MeshLists read_with_deal(const std::string &path, unsigned dimension);

inline constexpr const char *mesh_file_key = "Mesh/File";

} // namespace MicroMacro::internal
