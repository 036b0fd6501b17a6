#pragma once

#include "accuracy/mean_error.h"

namespace MicroMacro::internal {

/// For each cell of the slab of @p trial, its part of the difference from @p better.
///
/// The part of the difference that is linear in a cell was made elsewhere, and does not count. An
/// error in a thin layer weighs little in L², but its square spreads to all that lies behind the
/// layer, and so that square is added.
std::vector<double> slab_cell_errors(const Trial &trial, const Trial &better);

} // namespace MicroMacro::internal
