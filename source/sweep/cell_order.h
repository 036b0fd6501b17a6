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
  /// The same for a neighbour on the partner of this rank.
  bool is_to_partner : 1;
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

  const DomainGrid &grid;
  static constexpr std::uint32_t no_cell = UINT32_MAX;
  /// The cell behind each inner face, and no_cell for the others.
  std::vector<std::uint32_t> neighbours;

private:
  std::uint32_t add_sheet(std::size_t face);

  /// A *sheet* is the surface of a face. It is shared by the two sides of an inner face, and by
  /// congruent cells. These are its normals, of which a flat one has only one, and where those of
  /// each sheet begin.
  std::vector<Position> normals;
  std::vector<double> areas;
  std::vector<std::uint32_t> first_normal = {0};
  /// Twice the sheet of each face, plus 1 if the face's normals are the opposite ones.
  std::vector<std::uint32_t> sheet_of_face;
  std::vector<std::uint32_t> partner_faces;
};

/// The order in which one angle set visits the cells. Each cell comes after those that mostly flow
/// into it, also where these belong to this rank's partner. So a pair of ranks sweeps in *rounds*:
/// each goes as far as it can, and then they exchange their traces.
struct CellOrder {
  std::vector<FaceFlow> flows;
  std::vector<std::uint32_t> cells;
  /// The number of cells that are visited up to the end of each round.
  std::vector<std::uint32_t> round_ends;
};

/// Whether a @p face leads to the rank that this one is paired with, and is not periodic.
bool is_to_partner(const DomainGrid &grid, std::size_t face);

/// The orders of all angle sets, each of which is given by its directions. They have equally many
/// rounds on all ranks of the team, which all call this. A cycle of cells is cut at the one that
/// has waited longest.
std::vector<CellOrder> order_cells(const FaceGraph &graph,
                                   const std::vector<std::vector<Position>> &angle_sets);

} // namespace MicroMacro::internal
