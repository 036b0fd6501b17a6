#pragma once

#include "expression/range.h"
#include "machine/numbering.h"
#include "mesh/domain_mesh.h"
#include "mesh/halo.h"
#include "mesh/node_weights.h"

#include <micromacro/space/model.h>

#include <set>

namespace MicroMacro::internal {

/// The geometry of a cell, which all its translates share. All integrals use the Gauss-Lobatto
/// nodes.
struct CellShape {
  /// The diagonal mass m of each node.
  std::vector<double> masses;
  /// The weak derivatives Gₖ in split form, by (k, node, r, i). That is the entry in the row of the
  /// node, and the column of node i of the line through it along the cell's axis r.
  std::vector<double> gradient;
  /// The outward normals times the weights of their nodes, by (face, node of the face, k).
  std::vector<double> normals;
};

/// This rank's part of a mesh with its finite elements, in plain arrays.
///
/// ρ has its unknowns at the *nodes*, which neighbouring cells share. g has them at the *points*:
/// each cell has a point of its own at each of its nodes. The *degrees of freedom* are the nodes,
/// followed by their images on periodic sides.
struct DomainGrid {
  struct Face {
    bool is_wall() const { return wall >= 0; }

    /// The index of the neighbour's face, counted over all cells of the neighbour's rank.
    std::uint32_t opposite = 0;
    unsigned rank = 0;
    bool is_periodic = false;
    /// An index into `orders`, whose entry tells for each node of this face which node of the
    /// neighbour's face it is.
    std::uint32_t order = 0;
    /// An index into `walls`, or −1.
    int wall = -1;
  };

  struct Wall {
    std::string name;
    /// The parameter that sets the wall's condition, for messages.
    std::string key;
    BoundaryEnd condition;
  };

  /// Throws an InputError on an inverted cell, or walls that do not fit the mesh.
  DomainGrid(const DomainMesh &mesh, unsigned degree, const Boundary &boundary);

  std::size_t n_cells() const { return materials.size(); }
  std::size_t n_points() const { return node_of_point.size(); }
  const CellShape &shape(std::size_t cell) const { return shapes[shape_of_cell[cell]]; }
  const Face &face(std::size_t cell, std::size_t f) const { return faces[cell * n_faces + f]; }
  /// Whether a @p face, counted over all cells, has a neighbour on this rank and is not periodic.
  bool is_inner(std::size_t face) const
  {
    return !faces[face].is_wall() && !faces[face].is_periodic && faces[face].rank == team.rank();
  }
  /// The cell behind an inner @p face.
  std::uint32_t neighbour(std::size_t face) const { return faces[face].opposite / n_faces; }
  /// The node of the cell that is node @p i of its face @p f.
  std::size_t on_face(std::size_t f, std::size_t i) const { return face_nodes[f * per_face + i]; }
  /// The point that is node @p i of a @p face, which is counted over all cells.
  std::size_t point_of(std::size_t face, std::size_t i) const
  {
    return face / n_faces * per_cell + on_face(face % n_faces, i);
  }
  const double *normal(std::size_t cell, std::size_t f, std::size_t i) const
  {
    return &shape(cell).normals[(f * per_face + i) * dimension];
  }

  /// The values of the shape functions at a position in the unit cell.
  std::vector<double> shapes_at(const Position &unit) const;
  Position position_at(std::size_t cell, const Position &unit) const;
  Position unit_position(std::size_t node) const;
  NodeWeights weights_at(std::size_t cell, const Position &unit) const;

  const Communicator &team;
  unsigned dimension;
  unsigned degree;
  std::size_t per_cell;
  std::size_t per_face;
  std::size_t n_faces;
  std::vector<double> unit_nodes;
  std::vector<double> unit_weights;
  std::vector<std::uint32_t> face_nodes;

  /// The position, mass, node and degree of freedom of each point. Points go by (cell, node).
  std::vector<Position> points;
  std::vector<double> masses;
  std::vector<std::uint32_t> node_of_point;
  std::vector<std::uint32_t> dof_of_point;

  std::vector<Position> nodes;
  std::vector<double> node_masses;
  std::vector<std::uint32_t> node_of_dof;
  Halo halo;

  /// The global numbers. Nodes ascend in x, then y, then z, and cells in z, then y, then x.
  Numbering node_numbers;
  Numbering dof_numbers;
  Numbering cell_numbers;

  std::vector<unsigned> materials;
  std::vector<CellShape> shapes;
  std::vector<std::uint32_t> shape_of_cell;
  std::vector<Face> faces;
  /// The permutations that match the nodes of two faces. Each has per_face entries, and the first
  /// is the identity.
  std::vector<std::uint32_t> orders;
  std::vector<Wall> walls;

  /// The bounding box of the whole mesh. The walls, too, are those of all ranks.
  std::array<Span, 3> extent;
  /// Positions are compared after rounding to this many steps along each side of the bounding box.
  /// The irrational number keeps round fractions away from the places where the rounding turns.
  double rounding_steps = 1e9 * M_PI;
  std::array<bool, 3> is_periodic = {};
  std::set<unsigned> all_materials;
  /// Whether all faces are normal to an axis.
  bool is_aligned = true;
};

/// A position in whole rounding steps. With @p wraps, a periodic image gets the position of its
/// original.
std::array<long long, 3> rounded_place(const DomainGrid &grid, const Position &at,
                                       bool wraps = false);

// The steps that build a DomainGrid, in their order.
void connect_faces(DomainGrid &grid, const MeshCells &cells, const Boundary &boundary);
void number_nodes(DomainGrid &grid, const MeshCells &cells);
CellShape shape_of(const DomainGrid &grid, std::size_t cell);

} // namespace MicroMacro::internal
