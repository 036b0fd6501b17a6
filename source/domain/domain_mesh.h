#pragma once

// What the rest of the folder knows of deal.II's meshes. Only domain/elements.cc knows their
// dimension.

#include "time/observation.h"

#include <cstdint>
#include <memory>
#include <optional>

namespace MicroMacro::internal {

/// The cells of a mesh at one degree. The nodes of a cell are in lexicographic order, and face
/// 2r + s of it is where its coordinate r is s.
struct MeshCells {
  struct Face {
    /// The neighbour and its own face, or else the boundary id.
    std::optional<std::pair<std::uint32_t, unsigned>> neighbour;
    unsigned boundary_id = 0;
  };

  /// By (cell, node).
  std::vector<Position> positions;
  std::vector<std::uint32_t> dofs;
  /// By (cell, face).
  std::vector<Face> faces;
  std::vector<unsigned> materials;
  std::size_t n_dofs = 0;
};

/// FE_Q on a mesh.
class DomainElements {
public:
  virtual ~DomainElements() = default;

  virtual MeshCells cells() const = 0;
  /// The new number of each degree of freedom.
  virtual void renumber(const std::vector<std::uint32_t> &numbers) = 0;
  /// @p flux has one field for each axis, one after another.
  virtual std::string vtu(double time, const std::vector<double> &mean,
                          const std::vector<double> &deviation,
                          const std::vector<double> &flux) const = 0;
};

class DomainMesh {
public:
  virtual ~DomainMesh() = default;

  virtual unsigned dimension() const = 0;
  virtual std::shared_ptr<DomainElements> elements(unsigned degree) const = 0;
};

/// A mesh as lists, from a file or a box. A cell or a face is a simplex, or has its corners in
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
std::shared_ptr<const DomainMesh> make_domain_mesh(const MeshLists &lists, unsigned refinements);

/// Any format of deal.II's GridIn, by the ending of the name.
MeshLists read_with_deal(const std::string &path, unsigned dimension);

inline constexpr const char *mesh_file_key = "Mesh/File";

} // namespace MicroMacro::internal
