#pragma once

#include "machine/lanes.h"
#include "mesh/cells/cell_kind.h"

#include <algorithm>

namespace MicroMacro::internal {

/// How the directions are put into angle sets and lanes.
struct Packing {
  /// The number of lanes that a sweep computes at once: n_lanes, half of that, or 1.
  std::size_t width;
  /// The most directions of one angle set. No set reaches beyond its quadrant.
  std::size_t per_set;
  /// The number of lanes of all sets, including the spare ones that fill their last bundles.
  std::size_t n_all_lanes;
};

/// The packing of a product rule with @p per_quadrant directions in each quadrant, and @p
/// per_azimuth of them at each azimuth. If all faces are normal to the axes, a whole quadrant can
/// share one order of the cells. On other meshes in the plane, each azimuth can. In space no two
/// directions can.
inline Packing packing_of(const CellKind &kind, bool is_aligned, std::size_t per_quadrant,
                          std::size_t per_azimuth)
{
  const auto rounded_up = [](std::size_t count, std::size_t width) {
    return (count + width - 1) / width * width;
  };

  if (kind.dimension > 2 && !is_aligned)
    return {1, 1, 8 * per_quadrant};

  const std::size_t sharing = std::max<std::size_t>(1, is_aligned ? per_quadrant : per_azimuth);
  // Half packs cost more for each lane, and pay where they spare at least a quarter of the lanes.
  const bool is_narrow =
      kind.dimension == 2 &&
      (kind.is_simplex || 4 * rounded_up(sharing, n_lanes / 2) <= 3 * rounded_up(sharing, n_lanes));
  const std::size_t width = is_narrow ? n_lanes / 2 : n_lanes;
  // For small cells the sets are limited, so that the inverses of one stay in the first-level
  // cache.
  const std::size_t cached = kind.n_nodes() > 16 ? sharing : n_lanes * (kind.n_nodes() > 9 ? 2 : 4);
  return {width, is_aligned ? cached : sharing,
          (per_quadrant / sharing << kind.dimension) * rounded_up(sharing, width)};
}

/// The packing of @p count directions that have nothing in common, as those of a beam have.
inline Packing packing_of_list(const CellKind &kind, std::size_t count)
{
  const std::size_t width = kind.dimension > 2 ? 1 : n_lanes / 2;
  return {width, 1, (count * width + n_lanes - 1) / n_lanes * n_lanes};
}

} // namespace MicroMacro::internal
