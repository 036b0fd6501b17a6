#pragma once

// Meshes that follow the data and the layers that the solution has beside walls and jumps.

#include "slab/data_features.h"

namespace MicroMacro::internal {

class SlabMesher {
public:
  /// Layers that hold less than @p detail of the solution are not resolved.
  SlabMesher(const Problem &problem, const DataFeatures &features, double detail);

  /// With an end on each break of the data and around each peak, and with cells that shrink towards
  /// each wall and jump, down to @p fraction of the thinnest layer there.
  std::vector<double> graded(const std::vector<double> &vertices, double fraction) const;

  /// Halves the @p marked cells, and grades those beside a wall or a jump further towards it.
  std::vector<double> split(const std::vector<double> &vertices,
                            const std::vector<bool> &marked) const;

  /// Whether f has layers, and so a jump at v = 0.
  bool has_layers() const { return !layers.empty(); }

  /// The problem's ε, or the least at which the mesh can hold the layer of an inflow that depends
  /// on v.
  double epsilon() const { return resolved_epsilon; }

private:
  /// One side of a wall or a jump.
  struct Layer {
    double at;
    double direction;
    double thickness;
    /// The distance to the next.
    double room;
  };

  double layer_thickness(const Problem &problem, double x, double room, bool is_anisotropic) const;
  bool can_hold(double x, double width) const;

  Span span;
  double detail;
  double resolved_epsilon;
  /// The shortest time from the start or from a jump to an output.
  double shortest_time = HUGE_VAL;
  std::vector<double> panel_ends;
  std::vector<double> singular_points;
  std::vector<Layer> layers;
};

/// With each cell cut in two that is wider than @p width, as far as rounding allows.
std::vector<double> halved(const std::vector<double> &vertices, double width = 0);

/// Every @p stride-th vertex, and the last.
std::vector<double> thinned(const std::vector<double> &vertices, std::size_t stride);

} // namespace MicroMacro::internal
