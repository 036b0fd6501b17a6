#pragma once

#include "domain/domain.h"

namespace MicroMacro::internal {

/// The vertices along each axis of the first mesh that a search for this @p tolerance gives a box.
///
/// The @p given vertices are cut down to a few, but to no fewer than @p least_cells cells in all.
/// Then a vertex is put on each jump of the data that lies along the axis, and on point sources and
/// pencils. Cells shrink towards open walls and jumps of the medium, where these have thin boundary
/// layers.
std::vector<std::vector<double>> first_axes(const Domain &domain, double epsilon,
                                            std::vector<std::vector<double>> given,
                                            double tolerance, double least_cells);

} // namespace MicroMacro::internal
