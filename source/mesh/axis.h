#pragma once

#include "mesh/refinement/cell_size.h"

#include <micromacro/base/parameter_section.h>

#include <functional>

namespace MicroMacro::internal {

/// The cells along one axis of a slab or a box.
struct MeshSettings {
  double left = 0;
  double right = 1;
  std::size_t cells = 200;
  std::function<double(double)> grading = [](double s) { return s; };
  /// Positions that become vertices too, because layers of a table meet there.
  std::vector<double> layer_ends = {};
  unsigned axis = 0;
  /// The size that a slab's cells are halved to.
  std::optional<CellSize> size = std::nullopt;
};

void declare_mesh(const ParameterSection &root);
/// @p root must know the constants and the tables.
MeshSettings read_axis(const ParameterSection &root, unsigned axis = 0);

unsigned read_dimension(const ParameterSection &root);
unsigned read_refinements(const ParameterSection &root);

/// The vertices along the axis. Throws an InputError unless they increase from the left end to the
/// right.
std::vector<double> mesh_vertices(const MeshSettings &settings);

/// Adds vertices at those @p places that are inside the mesh. An old vertex is dropped if it would
/// leave a sliver beside a new one.
std::vector<double> with_vertices_at(const std::vector<double> &vertices,
                                     std::vector<double> places);

} // namespace MicroMacro::internal
