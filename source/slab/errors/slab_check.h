#pragma once

#include "accuracy/error_report.h"
#include "accuracy/mean_error.h"
#include "machine/interrupt.h"

namespace MicroMacro::internal {

/// Estimates the errors of @p run, which is on a Slab, by comparing it with better discretizations.
/// The run itself takes as long as @p n_batches batches of paths.
ErrorReport check_slab(const Trial &run, double n_batches, const Interrupt &interrupt);

} // namespace MicroMacro::internal
