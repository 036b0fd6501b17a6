#pragma once

#include "slab/errors/slab_family.h"

namespace MicroMacro::internal {

/// Chooses the comparisons for a run of the family's given slab, which samples @p n_paths paths.
CheckPlan plan_slab_check(const SlabFamily &family, const Schedule &schedule, double n_paths);

} // namespace MicroMacro::internal
