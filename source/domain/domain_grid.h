#pragma once

#include "domain/domain_mesh.h"
#include "input/range.h"

#include <micromacro/space/model.h>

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

/// What deal.II knows of a mesh, in plain arrays.
///
/// ρ has its unknowns at the *nodes*, and g at the *points*, which are the nodes of each cell.
struct DomainGrid {
  struct Face {
    bool is_wall() const { return wall >= 0; }

    std::uint32_t neighbour = 0;
    std::uint8_t its_face = 0;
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

  /// Renumbers @p elements so that the periodic images come last. Throws an InputError on an
  /// inverted cell, or walls that do not fit the mesh.
  DomainGrid(DomainElements &elements, unsigned dimension, unsigned degree,
             const Boundary &boundary);

  std::size_t n_cells() const { return materials.size(); }
  std::size_t n_points() const { return node_of_point.size(); }
  const CellShape &shape(std::size_t cell) const { return shapes[shape_of_cell[cell]]; }
  const Face &face(std::size_t cell, std::size_t f) const { return faces[cell * n_faces + f]; }
  /// The node of the cell that is node @p i of its face @p f.
  std::size_t on_face(std::size_t f, std::size_t i) const { return face_nodes[f * per_face + i]; }
  const double *normal(std::size_t cell, std::size_t f, std::size_t i) const
  {
    return &shape(cell).normals[(f * per_face + i) * dimension];
  }

  /// The shape functions at a point of the unit cell, and the position of that point.
  std::vector<double> shapes_at(const Position &unit) const;
  Position position_at(std::size_t cell, const Position &unit) const;
  Position unit_position(std::size_t node) const;
  NodeWeights weights_at(std::size_t cell, const Position &unit) const;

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

  std::vector<unsigned> materials;
  std::vector<CellShape> shapes;
  std::vector<std::uint32_t> shape_of_cell;
  std::vector<Face> faces;
  /// Each has per_face entries, and the first leaves all in place.
  std::vector<std::uint32_t> orders;
  std::vector<Wall> walls;

  std::array<Span, 3> extent;
  /// Whether all faces are normal to an axis.
  bool is_aligned = true;
};

CellShape shape_of(const DomainGrid &grid, std::size_t cell);

} // namespace MicroMacro::internal
