#pragma once

// The measure of the error of the mean: see doc/accuracy.md.

#include "time/discretization.h"
#include "time/schedule.h"

namespace MicroMacro::internal {

/// The mean of one discretization on one schedule.
struct Trial {
  std::shared_ptr<const Discretization> discretization;
  Schedule schedule;
  /// At t = 0 and at each output time.
  std::vector<Fields> means;
};

/// How far @p trial is from @p better, at each output time of @p better, which it must have too.
std::vector<double> mean_gaps(const Trial &trial, const Trial &better);

/// The worst of those.
double mean_gap(const Trial &trial, const Trial &better);

/// 2 @p halved − @p trial, which has lost an error of first order in the step.
Trial extrapolated(Trial trial, const Trial &halved);

} // namespace MicroMacro::internal
