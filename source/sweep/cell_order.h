// The order in which an angle set visits the cells.
#pragma once

#include "mesh/domain_grid.h"

namespace MicroMacro::internal {

/// A direction whose cosine to a face's normal is below this runs along the face, up to rounding.
constexpr double grazing_cosine = 1e-12;

/// How the directions of an angle set cross one face of a cell. On a distorted mesh, some may enter
/// while others leave.
struct FaceFlow {
  bool enters : 1;
  bool leaves : 1;
  /// Whether the neighbour is on this rank, and most of the flow comes from it or goes to it.
  bool is_from_neighbour : 1;
  bool is_to_neighbour : 1;
};

/// Calls @p visit on each face of a @p cell, and then on each of its child faces.
template <typename Visit>
void for_each_face(const DomainGrid &grid, std::size_t cell, const Visit &visit)
{
  for (std::size_t face = cell * grid.n_faces; face < (cell + 1) * grid.n_faces; ++face)
    visit(face);
  for (auto [face, end] = grid.children_of(cell); face < end; ++face)
    visit(face);
}

/// The faces of a grid, in the compact form that finds the order of many angle sets quickly.
class FaceGraph {
public:
  /// @p grid must outlive this object.
  explicit FaceGraph(const DomainGrid &grid);

  /// The flow of the directions @p v through each face. The two sides of a face agree, whatever the
  /// rounding.
  std::vector<FaceFlow> flows_of(const std::vector<Position> &v) const;

  /// An order of the cells in which each comes after those that mostly flow into it. A cycle is cut
  /// at the cell that has waited longest.
  std::vector<std::uint32_t> upwind_order(const std::vector<FaceFlow> &flows) const;

  static constexpr std::uint32_t no_cell = UINT32_MAX;
  /// The cell behind each inner face, and no_cell for the others.
  std::vector<std::uint32_t> neighbours;

private:
  std::uint32_t add_sheet(std::size_t face);

  const DomainGrid &grid;
  /// A *sheet* is the surface of a face. It is shared by the two sides of an inner face, and by
  /// congruent cells. These are its normals, of which a flat one has only one, and where those of
  /// each sheet begin.
  std::vector<Position> normals;
  std::vector<double> areas;
  std::vector<std::uint32_t> first_normal = {0};
  /// Twice the sheet of each face, plus 1 if the face's normals are the opposite ones.
  std::vector<std::uint32_t> sheet_of_face;
};

} // namespace MicroMacro::internal
