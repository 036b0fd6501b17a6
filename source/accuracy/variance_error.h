#pragma once

// Measures the error of the variance, which has two parts. One is in how the scheme carries the
// response to weak noise. A few paths with the same normals on two discretizations measure it. The
// other is in the distribution of the noise's factor, and is known in closed form.

#include "machine/interrupt.h"
#include "problem/discretization.h"
#include "time/schedule.h"

namespace MicroMacro::internal {

/// The response to first order in the noise, up to a constant factor.
struct Response {
  std::shared_ptr<const Discretization> discretization;
  /// By (output time, field, node). The one field is the variance. That of a singular density has
  /// no integral, so there each path has a field, which is its deviation from the mean.
  std::vector<std::vector<std::vector<double>>> fields;
};

/// Estimates the response from @p n_batches batches of fixed paths, in which each step sums
/// @p substeps draws.
Response linear_response(const std::shared_ptr<const Discretization> &discretization,
                         const Schedule &schedule, unsigned substeps, unsigned n_batches,
                         const Interrupt &interrupt);

/// The largest difference of two responses, over the output times and the regions of the domain. It
/// is relative to the variance there, or to a tenth of the largest variance. For a singular density
/// it is that of the mass in each region. It is NaN if the two do not have the same modes.
double variance_difference(const Response &response, const Response &better);

/// The relative error that the scheme's factor would make in the variance of a geometric Brownian
/// motion.
double error_of_factor_law(const Equation &equation, const Schedule &schedule);

/// The first @p count steps of @p schedule, with an output time at their end.
Schedule first_steps(const Schedule &schedule, std::uint64_t count);

} // namespace MicroMacro::internal
