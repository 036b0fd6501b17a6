#pragma once

// Makes meshes for a slab that follow the data, and the boundary layers that the solution has
// beside walls and jumps.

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
  /// The boundary layer on one side of a wall or a jump.
  struct Layer {
    double at;
    double direction;
    double thickness;
    /// The distance to the next wall or jump.
    double room;
  };

  double layer_thickness(const Problem &problem, double x, double room, bool is_anisotropic) const;
  bool can_hold(double x, double width) const;

  Span span;
  double detail;
  double resolved_epsilon;
  /// The shortest time from the start, or from a jump of the data, to an output.
  double shortest_time = HUGE_VAL;
  std::vector<double> panel_ends;
  std::vector<double> singular_points;
  std::vector<Layer> layers;
};

/// Halves each cell that is wider than @p width, as far as rounding allows.
std::vector<double> halved(const std::vector<double> &vertices, double width = 0);

/// Every @p stride-th vertex, and the last.
std::vector<double> thinned(const std::vector<double> &vertices, std::size_t stride);

} // namespace MicroMacro::internal
