#pragma once

#include "expression/range.h"
#include "machine/numbering.h"
#include "mesh/cells/cell_shape.h"
#include "mesh/domain_mesh.h"
#include "mesh/halo.h"
#include "mesh/hanging_nodes.h"
#include "mesh/periodic_walls.h"

#include <micromacro/space/model.h>

#include <set>

namespace MicroMacro::internal {

/// This rank's part of a mesh with its finite elements, in plain arrays.
///
/// ρ has its unknowns at the *nodes*, which neighbouring cells share. g has them at the *points*:
/// each cell has a point of its own at each of its nodes. The *degrees of freedom* are the nodes,
/// followed by their images on periodic sides.
///
/// Faces are counted over all cells. After them come the children of the split faces, each of which
/// stands for its coarse cell towards one fine neighbour.
struct DomainGrid {
  struct Face {
    bool is_wall() const { return wall >= 0; }

    /// The index of the neighbour's face on the neighbour's rank.
    std::uint32_t opposite = 0;
    unsigned rank = 0;
    bool is_periodic = false;
    /// Whether the face meets finer cells. Only its children have neighbours then.
    bool is_split = false;
    /// An index into `orders`, whose entry tells for each node of this face which node of the
    /// neighbour's face it is.
    std::uint8_t order = 0;
    /// An index into `walls`, or −1.
    int wall = -1;
  };

  struct ChildFace {
    std::uint32_t cell;
    /// Which of the cell's split faces it is a part of, and which part.
    std::uint8_t split_face;
    std::uint8_t child;
  };

  struct Wall {
    /// The boundary id, or the index of the side of a box.
    unsigned id;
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
  /// Whether a @p face has a neighbour on this rank and is not periodic.
  bool is_inner(std::size_t face) const
  {
    const Face &side = faces[face];
    return !side.is_wall() && !side.is_periodic && !side.is_split && side.rank == team.rank();
  }
  /// The number of faces without the children of split ones.
  std::size_t n_whole_faces() const { return n_cells() * n_faces; }
  std::uint32_t cell_of(std::size_t face) const
  {
    return face < n_whole_faces() ? face / n_faces : child_faces[face - n_whole_faces()].cell;
  }
  /// The first of the child faces of a @p cell, and the end of them.
  std::pair<std::size_t, std::size_t> children_of(std::size_t cell) const
  {
    if (child_faces.empty())
      return {0, 0};
    return {first_child_face[cell], first_child_face[cell + 1]};
  }
  /// The point that is node @p i of a @p face. For a child face, the nearest point of its cell.
  std::size_t point_of(std::size_t face, std::size_t i) const
  {
    return face < n_whole_faces() ? face / n_faces * per_cell + element.on_face(face % n_faces, i)
                                  : point_near_child(face, i);
  }
  /// The outward normal at node @p i of a @p face, times the weight of that node.
  Position normal(std::size_t face, std::size_t i) const;

  /// Completes a field of the nodes from its unknowns: the copies on other ranks get their owners'
  /// values, and the hanging nodes are interpolated. All ranks of the team call this.
  template <typename Number>
  void complete(Number *field) const
  {
    halo.fill(field);
    hanging.interpolate(field);
  }
  /// Sets a field to 0 at the nodes that complete() fills in.
  template <typename Number>
  void keep_unknowns(Number *field) const
  {
    std::fill(field + halo.n_own, field + nodes.size(), Number{});
    hanging.clear(field);
  }
  /// The transpose of complete(): adds the values of all nodes to those that have unknowns.
  template <typename Number>
  void assemble(Number *field) const
  {
    hanging.condense(field);
    halo.add_to_owners(field);
  }

  Position position_at(std::size_t cell, const Position &unit) const;
  /// A position well inside a @p cell.
  Position middle_of(std::size_t cell) const;
  /// The indices of the walls that have one of these @p ids.
  std::vector<std::size_t> walls_with(const std::set<unsigned> &ids) const;
  /// The mean of the nodes of a @p face.
  Position centre_of_face(std::size_t face) const;
  NodeWeights weights_at(std::size_t cell, const Position &unit) const;

  const Communicator &team;
  const ReferenceCell element;
  /// The sizes of the element.
  const unsigned dimension = element.dimension;
  const unsigned degree = element.degree;
  const std::size_t per_cell = element.per_cell;
  const std::size_t per_face = element.per_face;
  const std::size_t n_faces = element.n_faces;

  /// The position, mass, node and degree of freedom of each point. Points go by (cell, node).
  std::vector<Position> points;
  std::vector<double> masses;
  std::vector<std::uint32_t> node_of_point;
  std::vector<std::uint32_t> dof_of_point;

  std::vector<Position> nodes;
  std::vector<double> node_masses;
  std::vector<std::uint32_t> node_of_dof;
  Halo halo;

  HangingNodes hanging;
  /// How the corners of the cells would hang at degree 1.
  HangingNodes hanging_corners;
  /// Whether any rank has a hanging node.
  bool has_hanging_nodes = false;
  /// If so, the mass of each node together with its shares of the nodes that hang on it.
  std::vector<double> master_masses;

  /// The global numbers. Nodes ascend in x, then y, then z, and cells in z, then y, then x.
  Numbering node_numbers;
  Numbering dof_numbers;
  Numbering cell_numbers;

  std::vector<unsigned> materials;
  std::vector<CellShape> shapes;
  std::vector<std::uint32_t> shape_of_cell;
  std::vector<Face> faces;
  std::vector<ChildFace> child_faces;
  std::vector<std::uint32_t> first_child_face;
  /// The permutations that match the nodes of two faces. Each has per_face entries, and the first
  /// is the identity.
  std::vector<std::uint32_t> orders;
  std::vector<Wall> walls;

  /// The bounding box of the whole mesh. The walls, too, are those of all ranks.
  std::array<Span, 3> extent;
  /// Positions are compared after rounding to this many steps along each side of the bounding box.
  /// The irrational number keeps round fractions away from the places where the rounding turns.
  double rounding_steps = 1e9 * M_PI;
  /// The axes along which a box is periodic. A mesh with boundary ids has periodic walls instead.
  std::array<bool, 3> is_periodic = {};
  std::optional<PeriodicWalls> periodic_walls;
  /// The materials and the walls as the user knows them. The sides of a box are not among these.
  MeshGroups groups;
  std::set<unsigned> all_materials;
  /// Whether all faces are normal to an axis.
  bool is_aligned = true;

private:
  std::size_t point_near_child(std::size_t face, std::size_t i) const;
};

/// A position in whole rounding steps. With @p wraps, a periodic image gets the position of its
/// original.
std::array<long long, 3> rounded_place(const DomainGrid &grid, const Position &at,
                                       bool wraps = false);

// The steps that build a DomainGrid, in their order.
void connect_faces(DomainGrid &grid, const MeshCells &cells, const Boundary &boundary);
void number_nodes(DomainGrid &grid, const MeshCells &cells);
void measure_cells(DomainGrid &grid, const MeshCells &cells);

} // namespace MicroMacro::internal
