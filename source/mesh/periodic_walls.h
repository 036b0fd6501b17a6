#pragma once

#include "algebra/box_tree.h"
#include "machine/keys.h"

#include <map>

namespace MicroMacro::internal {

struct DomainGrid;

/// How far a node may lie from where a translation takes its twin, on faces whose nodes are this
/// @p spacing apart. @p rounding is as in MeshCells, and @p extent holds the faces.
double periodic_tolerance(double spacing, double rounding, const BoundingBox &extent);

/// The walls of a mesh of any shape that are periodic, in pairs that a translation takes into each
/// other. Every rank holds the nodes of all of them. The sides of a box do without this class,
/// since their nodes can be matched by rounding their positions.
class PeriodicWalls {
public:
  /// @p faces has this rank's faces for the id of each periodic wall. All ranks of the team call
  /// this. Throws an InputError if a wall has no twin.
  PeriodicWalls(const DomainGrid &grid, const std::map<unsigned, std::vector<std::size_t>> &faces,
                double rounding);

  /// The key of node @p i of the wall's face number @p k on this rank. Its twin has the same.
  Key key_of(unsigned id, std::size_t k, std::size_t i) const;

  /// A set of positions that the translations take into each other. The least of them is the
  /// original, and the others are its images.
  struct Place {
    std::size_t set;
    bool is_image;
  };
  /// Empty for a position that is no node of a periodic wall.
  std::optional<Place> place_of(const Position &at) const;

  std::vector<Position> translations;

private:
  /// The faces of one wall on all ranks, each as its centre and then its nodes.
  struct Wall {
    std::size_t first_face = 0;
    std::size_t n_faces = 0;
    std::size_t first_own_face = 0;
  };

  void gather(const DomainGrid &grid, const std::map<unsigned, std::vector<std::size_t>> &faces);
  bool pairs_up(const Wall &wall, const Wall &other);
  void find_originals();

  std::size_t per_face;
  std::map<unsigned, Wall> walls;
  std::vector<Position> points;
  /// For each face, a normal that points to its cell.
  std::vector<Position> normals;
  std::optional<BoxTree> tree;
  /// For each point, its twin on the other wall of its pair, and the original of its set.
  std::vector<std::size_t> twins;
  std::vector<std::size_t> originals;
};

} // namespace MicroMacro::internal
