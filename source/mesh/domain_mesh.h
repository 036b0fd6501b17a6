#pragma once

// The interface between the sources of meshes (a box, a file or a host) and the grid. It has none
// of deal.II's types, so that few files need its headers.

#include "base/physical_groups.h"
#include "base/position.h"
#include "machine/communicator.h"
#include "mesh/cells/reference_cell.h"
#include "mesh/refinement/mesh_choice.h"

#include <cstdint>
#include <memory>
#include <optional>

namespace MicroMacro::internal {

/// This rank's cells of a mesh, with their nodes and faces in the order of a ReferenceCell.
struct MeshCells {
  struct Face {
    /// The neighbour of a `remote` face is found by its degrees of freedom. It is on another rank,
    /// or coarser. A `split` face meets finer cells.
    enum Kind : std::uint8_t { inner, remote, boundary, split };

    Kind kind;
    /// For an inner face, the index of the neighbour's face, counted over all cells. For a boundary
    /// face, its id.
    std::uint32_t number = 0;
  };

  /// A degree of freedom that hangs, and the weights of those that it is interpolated from. These
  /// may belong to the cells of other ranks.
  struct Constraint {
    std::uint64_t dof;
    std::vector<std::pair<std::uint64_t, double>> masters;
  };

  /// The positions of the nodes, by (cell, node).
  std::vector<Position> positions;
  /// The degrees of freedom of the density, by (cell, node), in numbers that all ranks share.
  std::vector<std::uint64_t> dofs;
  /// What lies behind each face, by (cell, face).
  std::vector<Face> faces;
  std::vector<unsigned> materials;

  /// The degrees of freedom of the fine cells at each split face, by (split face, child, node). The
  /// children and their nodes are in the order of the coarse cell's face.
  std::vector<std::uint64_t> child_dofs;
  std::vector<Constraint> constraints;
  /// The constraints that the corners alone would have at degree 1.
  std::vector<Constraint> corner_constraints;

  /// The unit of the last digit of the coordinates, if a file has rounded them. Otherwise 0.
  double rounding = 0;
};

class DomainMesh {
public:
  DomainMesh(unsigned dimension, bool is_simplex, Team team)
      : dimension(dimension), is_simplex(is_simplex), team(std::move(team))
  {
  }
  virtual ~DomainMesh() = default;

  virtual MeshCells cells(const ReferenceCell &element) const = 0;

  const unsigned dimension;
  const bool is_simplex;
  const Team team;
  /// The groups of a mesh file. Null for any other mesh.
  std::shared_ptr<const MeshGroups> groups;
};

/// A mesh that is not built yet, since that needs the ranks that share it.
struct MeshRecipe {
  unsigned dimension = 2;
  bool is_simplex = false;
  double n_cells = 0;
  /// The most ranks that the mesh can be spread over.
  double most_ranks = HUGE_VAL;
  /// The ranks that a host's mesh already lies on.
  std::optional<MPI_Comm> given_ranks;
  /// The parameter that makes the mesh smaller, for messages.
  std::string size_key;
  std::function<std::shared_ptr<DomainMesh>(const Team &)> make;
  /// The recipe of the mesh that a tolerance makes of this one. Walls that one of the periods takes
  /// into each other stay alike.
  std::function<MeshRecipe(const MeshChoice &, const std::vector<Position> &periods)> refined;
  /// The vertices along each axis of a box without local refinement. Null for any other mesh.
  std::function<std::vector<std::vector<double>>()> axes;
};

class CurvedCell;

/// A mesh as lists of its cells, and of its faces on walls. The corners of a quadrilateral or a
/// hexahedron are in lexicographic order, and those of a prism are one triangle after the other.
struct MeshLists {
  struct Element {
    std::vector<std::uint32_t> vertices;
    /// The material id of a cell, or the boundary id of a face.
    unsigned id = 0;
    /// In a curved mesh, the cell of the file that this one is a part of, and where each of its
    /// vertices lies in the unit cell of that.
    std::shared_ptr<const CurvedCell> curve = nullptr;
    std::vector<Position> units = {};
  };

  unsigned dimension = 2;
  std::vector<Position> vertices;
  std::vector<Element> cells;
  std::vector<Element> faces;
  /// As in MeshCells.
  double rounding = 0;
};

/// Makes a mesh from lists of quadrilaterals or hexahedra. Throws an InputError if they do not form
/// one.
std::shared_ptr<DomainMesh> make_domain_mesh(const std::shared_ptr<const MeshLists> &lists,
                                             unsigned refinements, const Team &team);

/// Makes a mesh from lists of simplices that have passed checked_simplices().
std::shared_ptr<DomainMesh> make_simplex_mesh(std::shared_ptr<const MeshLists> lists,
                                              const Team &team);

/// Makes a box from the vertices along each axis. The team must not have more ranks than the box
/// has cells.
std::shared_ptr<DomainMesh> make_box_mesh(std::vector<std::vector<double>> axes, const Team &team);

/// The same box as lists, without faces.
MeshLists lists_of_box(const std::vector<std::vector<double>> &axes);

} // namespace MicroMacro::internal
