#pragma once

#include <cstdint>
#include <vector>

namespace MicroMacro::internal {

/// How a tolerance has changed the given mesh of a domain. Every rank can make the mesh from this.
struct MeshChoice {
  bool is_given_mesh() const { return axes.empty() && marks.empty() && halvings == 0; }

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(axes, marks, halvings);
  }

  /// The vertices along each axis of a box. Empty to begin with the given cells.
  std::vector<std::vector<double>> axes;
  /// For each round of local refinement, a 1 for each cell that is split. The cells are in the
  /// order of a grid on one rank.
  std::vector<std::vector<std::uint8_t>> marks;
  /// How often all cells are halved after that.
  unsigned halvings = 0;
};

} // namespace MicroMacro::internal
