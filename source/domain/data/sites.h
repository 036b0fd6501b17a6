#pragma once

#include "expression/cubature/patches.h"
#include "mesh/domain_grid.h"

namespace MicroMacro::internal {

/// The places at which a coefficient gets values: the points of all cells, or those of some faces
/// on walls. Each cell or face is a patch, and the *sites* go by (patch, node).
class Sites : public Patches {
public:
  /// The cells. @p grid must outlive this object.
  explicit Sites(const DomainGrid &grid);
  Sites(const DomainGrid &grid, std::vector<std::size_t> wall_faces);

  std::size_t size() const override { return is_on_walls ? faces.size() : grid.n_cells(); }
  Arguments origin(std::size_t patch) const override;
  Position offset(std::size_t patch, const Position &unit) const override;
  bool is_curved(std::size_t patch) const override;

  std::size_t n_sites() const { return size() * per_patch; }
  /// The position of a site just inside its cell, with its material and its wall.
  PhasePoint place_of(std::size_t site) const;
  /// The integral of a site's shape function.
  double weight(std::size_t site) const;
  /// On a wall, the outward normal at a site, of length 1.
  Position normal(std::size_t site) const;

  /// Adds @p amount times each shape function, at a point of the unit cube, to the @p moments.
  void add_moments(std::size_t patch, const Position &unit, double amount, double *moments) const;
  /// Turns the integrals of a function against the shape functions of a @p patch into the values
  /// that the scheme takes for it.
  void divide_by_masses(std::size_t patch, double *moments) const;

  const DomainGrid &grid;
  const bool is_on_walls;
  const std::size_t per_patch;

private:
  std::size_t cell_of(std::size_t patch) const
  {
    return is_on_walls ? faces[patch] / grid.n_faces : patch;
  }
  /// The node of the cell that is node @p i of a patch.
  std::size_t node_of(std::size_t patch, std::size_t i) const;
  /// Interpolates between values at the cell's nodes that are the corners of a patch.
  Position between_corners(std::size_t patch, const Position &unit, const Position *at_nodes,
                           const Position &less) const;
  void find_corners();

  std::vector<std::size_t> faces;
  /// The node of a patch at each corner of the unit cube. A simplex is a cube with merged corners.
  std::vector<std::size_t> corners;
  /// Whether each patch is curved, once that has been asked.
  mutable std::vector<std::optional<bool>> curved;
};

} // namespace MicroMacro::internal
