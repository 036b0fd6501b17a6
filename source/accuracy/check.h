// The error check. It solves again at resolutions that each differ from the run's in one respect,
// and takes the differences for the errors. The geometry chooses those resolutions.
#pragma once

#include "accuracy/resolution.h"
#include "machine/interrupt.h"

namespace MicroMacro::internal {

/// Estimates the errors of @p run, which belongs to the @p family and samples @p n_paths paths.
ErrorReport check_errors(const ResolutionFamily &family, const Trial &run, const Goals &goals,
                         double n_paths, const Interrupt &interrupt);

/// The error that a @p comparison shows, from its two solutions.
Differences measured_error(const ResolutionFamily &family, const Comparison &comparison,
                           const Trial &trial, const Trial &reference, const Goals &goals);

/// The parts of the error of the variance, measured in about @p budget seconds. They are NaN if
/// that is too little.
ErrorParts variance_errors(const ResolutionFamily &family, const Resolution &resolution,
                           double budget, const Interrupt &interrupt);

/// A warning if the @p means are 0 everywhere, and a function of a host may hide a feature between
/// its samples. Otherwise empty. All ranks of the team call this.
std::string empty_solution_warning(const Discretization &discretization,
                                   const std::vector<Fields> &means);

} // namespace MicroMacro::internal
