#pragma once

// The error of the variance has two parts. One is in how the scheme carries the response to weak
// noise, which a few coupled paths measure. The other is in the law of its factor, which is known.

#include "machine/interrupt.h"
#include "time/discretization.h"
#include "time/schedule.h"

namespace MicroMacro::internal {

/// The variance to first order in the noise, at the nodes and output times, but for a factor.
struct Response {
  std::shared_ptr<const Discretization> discretization;
  std::vector<std::vector<double>> variances;
};

/// From @p n_batches batches of fixed paths, in which each step sums @p substeps draws.
Response linear_response(const std::shared_ptr<const Discretization> &discretization,
                         const Schedule &schedule, unsigned substeps, unsigned n_batches,
                         const Interrupt &interrupt);

/// The worst, over the output times and the regions of the domain, relative to the variance there
/// or to a tenth of the largest. NaN if the two do not have the same modes.
double variance_gap(const Response &response, const Response &better);

/// What the scheme's factor would make of the variance of a geometric Brownian motion.
double error_of_factor_law(const Discretization &discretization, const Schedule &schedule);

/// The first steps of @p schedule, up to an output time if that is possible.
Schedule first_steps(const Schedule &schedule, std::uint64_t count);

} // namespace MicroMacro::internal
