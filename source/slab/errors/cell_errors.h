#pragma once

#include "accuracy/resolution.h"

namespace MicroMacro::internal {

/// For each cell of a slab, its part of the difference from the finer mesh of the @p evidence. The
/// smooth part of that difference was made elsewhere, and does not count. For the goals of a steady
/// state, each cell counts by its importance to them.
std::vector<double> slab_cell_errors(const MeshEvidence &evidence);

} // namespace MicroMacro::internal
