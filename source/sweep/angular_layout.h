#pragma once

#include "machine/lanes.h"

namespace MicroMacro::internal {

/// The order of a field that has a value for each point and direction, such as g. It goes by
/// (cell, pack, node, lane), so that a sweep finds the values of one cell and pack side by side.
struct AngularLayout {
  std::size_t size() const { return n_points * n_packs * n_lanes; }
  /// The index of the first lane of a @p pack at a @p point.
  std::size_t first_of_pack(std::size_t point, std::size_t pack) const
  {
    return ((point / per_cell * n_packs + pack) * per_cell + point % per_cell) * n_lanes;
  }
  /// The index of one value. The @p lane is counted over all packs.
  std::size_t index(std::size_t point, std::size_t lane) const
  {
    return first_of_pack(point, lane / n_lanes) + lane % n_lanes;
  }

  std::size_t n_points;
  std::size_t per_cell;
  std::size_t n_packs;
};

} // namespace MicroMacro::internal
