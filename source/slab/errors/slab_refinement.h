#pragma once

#include "slab/errors/slab_family.h"

namespace MicroMacro::internal {

struct Refinement {
  SlabResolution resolution;
  ErrorReport report;
};

/// Chooses the discretization for the tolerance of @p settings, from @p start. If the limits are
/// reached first it gives the best that it found, and the report says so.
Refinement refine_slab(const Slab &start, const AccuracySettings &settings, bool reports_variance,
                       const Interrupt &interrupt);

} // namespace MicroMacro::internal
