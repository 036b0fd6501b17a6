#pragma once

#include "domain/errors/cell_errors.h"

namespace MicroMacro::internal {

/// Refines the cells of a @p choice that hold this @p share of the @p errors.
///
/// A box that is still a product of its axes gets further vertices on them, since flat cells
/// resolve a layer far more cheaply than small ones, and no nodes hang. Once that would add more
/// cells than local refinement does, cells are split one by one.
MeshChoice with_marked_cells_split(MeshChoice choice, const std::vector<CellError> &errors,
                                   double share);

} // namespace MicroMacro::internal
