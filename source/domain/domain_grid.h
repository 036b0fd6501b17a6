#pragma once

#include "domain/domain_mesh.h"
#include "domain/halo.h"
#include "input/range.h"
#include "machine/numbering.h"

#include <micromacro/space/model.h>

#include <set>

namespace MicroMacro::internal {

/// The geometry of a cell, which all its translates share. All integrals are by the Gauss-Lobatto
/// nodes.
struct CellShape {
  /// m, by the node.
  std::vector<double> masses;
  /// Gₖ, the weak ∂ₖ in split form, by (k, node, r, i): its entry for node i of the line along r.
  std::vector<double> gradient;
  /// Outward and times the weight of the node, by (face, node of the face, k).
  std::vector<double> normals;
};

/// This rank's part of a mesh, in plain arrays.
///
/// ρ has its unknowns at the *nodes*, and g at the *points*, which are the nodes of each cell. The
/// *degrees of freedom* are the nodes, and then their images on periodic sides.
struct DomainGrid {
  struct Face {
    bool is_wall() const { return wall >= 0; }

    /// That of the neighbour, counted over all cells of its rank.
    std::uint32_t opposite = 0;
    unsigned rank = 0;
    bool is_periodic = false;
    /// In `orders`: for each of this face's nodes, the same on the neighbour's.
    std::uint32_t order = 0;
    /// In `walls`.
    int wall = -1;
  };

  struct Wall {
    std::string name;
    /// The parameter that sets it.
    std::string key;
    BoundaryEnd condition;
  };

  /// Throws an InputError on an inverted cell, or walls that do not fit the mesh.
  DomainGrid(const DomainMesh &mesh, unsigned degree, const Boundary &boundary);

  std::size_t n_cells() const { return materials.size(); }
  std::size_t n_points() const { return node_of_point.size(); }
  const CellShape &shape(std::size_t cell) const { return shapes[shape_of_cell[cell]]; }
  const Face &face(std::size_t cell, std::size_t f) const { return faces[cell * n_faces + f]; }
  /// The node of the cell that is node @p i of its face @p f.
  std::size_t on_face(std::size_t f, std::size_t i) const { return face_nodes[f * per_face + i]; }
  /// The same as a point, for a @p face that is counted over all cells.
  std::size_t point_of(std::size_t face, std::size_t i) const
  {
    return face / n_faces * per_cell + on_face(face % n_faces, i);
  }
  const double *normal(std::size_t cell, std::size_t f, std::size_t i) const
  {
    return &shape(cell).normals[(f * per_face + i) * dimension];
  }

  /// The shape functions at a point of the unit cell, and the position of that point.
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

  /// By (cell, node).
  std::vector<Position> points;
  std::vector<double> masses;
  std::vector<std::uint32_t> node_of_point;
  std::vector<std::uint32_t> dof_of_point;

  std::vector<Position> nodes;
  std::vector<double> node_masses;
  std::vector<std::uint32_t> node_of_dof;
  Halo halo;

  /// Nodes ascend in x, then y, then z, and cells in z, then y, then x.
  Numbering node_numbers;
  Numbering dof_numbers;
  Numbering cell_numbers;

  std::vector<unsigned> materials;
  std::vector<CellShape> shapes;
  std::vector<std::uint32_t> shape_of_cell;
  std::vector<Face> faces;
  /// Each has per_face entries, and the first leaves all in place.
  std::vector<std::uint32_t> orders;
  std::vector<Wall> walls;

  /// Of the whole mesh, as the walls are.
  std::array<Span, 3> extent;
  /// How finely places are told apart: each side of the box has this many parts. The odd number
  /// keeps round fractions away from the points where rounding turns.
  double parts = 1e9 * M_PI;
  std::array<bool, 3> is_periodic = {};
  std::set<unsigned> all_materials;
  /// Whether all faces are normal to an axis.
  bool is_aligned = true;
};

/// A position in those parts. With @p wraps, a periodic image has its original's.
std::array<long long, 3> rounded_place(const DomainGrid &grid, const Position &at,
                                       bool wraps = false);

// The steps that make a grid, in their order.
void connect_faces(DomainGrid &grid, const MeshCells &cells, const Boundary &boundary);
void number_nodes(DomainGrid &grid, const MeshCells &cells);
CellShape shape_of(const DomainGrid &grid, std::size_t cell);

} // namespace MicroMacro::internal
