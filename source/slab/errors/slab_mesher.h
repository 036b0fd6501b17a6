#pragma once

// Makes meshes for a slab that follow the data, and the boundary layers that the solution has
// beside walls and jumps.

#include "mesh/refinement/graded_axis.h"
#include "slab/data/data_features.h"

namespace MicroMacro::internal {

class SlabMesher {
public:
  /// Boundary layers that hold less than the share @p detail of the solution are not resolved.
  SlabMesher(const Problem &problem, const DataFeatures &features, double detail);

  /// Adds vertices on each break of the data and around each peak. It also adds cells that shrink
  /// towards each wall and jump, down to @p fraction of the thinnest boundary layer there.
  std::vector<double> graded(const std::vector<double> &vertices, double fraction) const;

  /// Halves the @p marked cells. One beside a wall or a jump is cut in three instead, graded
  /// towards it.
  std::vector<double> split(const std::vector<double> &vertices,
                            const std::vector<bool> &marked) const;

  /// Whether f has boundary layers, and so a jump at v = 0.
  bool has_layers() const { return !layers.empty(); }

  /// The ε to solve with. It is the problem's, unless an inflow depends on v and double precision
  /// could not hold its boundary layer. Then it is the least ε for which it can.
  double epsilon() const { return resolved_epsilon; }

private:
  double layer_thickness(const Problem &problem, double x, double room, bool is_anisotropic) const;

  Span span;
  double detail;
  double resolved_epsilon;
  double shortest_time;
  std::vector<double> panel_ends;
  std::vector<double> singular_points;
  std::vector<BoundaryLayer> layers;
};

} // namespace MicroMacro::internal
