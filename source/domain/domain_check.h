#pragma once

#include "accuracy/error_report.h"
#include "accuracy/mean_error.h"
#include "machine/interrupt.h"

namespace MicroMacro::internal {

/// Estimates the errors of @p run, which is on a Domain and follows @p n_paths paths beside its
/// mean.
ErrorReport check_domain(const Trial &run, double n_paths, const Interrupt &interrupt);

} // namespace MicroMacro::internal
