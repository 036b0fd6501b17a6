#pragma once

// Measures how far the means of two discretizations are apart. doc/accuracy.md defines the measure.

#include "problem/discretization.h"
#include "time/schedule.h"

namespace MicroMacro::internal {

/// One solve for the mean, on some discretization and schedule.
struct Trial {
  std::shared_ptr<const Discretization> discretization;
  Schedule schedule;
  /// The mean at t = 0 and at each output time.
  std::vector<Fields> means;
};

/// The relative difference between @p trial and @p better at each output time of @p better.
/// @p trial must have those times too.
std::vector<double> mean_differences(const Trial &trial, const Trial &better);

/// The largest relative difference between the two, over the output times.
double mean_difference(const Trial &trial, const Trial &better);

/// Richardson's extrapolation 2 @p halved − @p trial, which removes an error of first order in the
/// step.
Trial extrapolated(Trial trial, const Trial &halved);

} // namespace MicroMacro::internal
