#pragma once

#include <micromacro/base/coefficient.h>

#include <vector>

namespace MicroMacro::internal {

/// Raises the @p values at the nodes of a cell to a @p floor, and changes the others to keep their
/// integral and, if that can be done, their centre. The nodes have these @p masses and @p places.
void limit_from_below(double floor, const std::vector<double> &masses, const Position *places,
                      double *values);

} // namespace MicroMacro::internal
