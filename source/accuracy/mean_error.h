#pragma once

// Measures how far the means of two discretizations are apart. doc/accuracy.md defines the measure.

#include "accuracy/quantities.h"
#include "time/schedule.h"

namespace MicroMacro::internal {

/// One solve for the mean, on some discretization and schedule.
struct Trial {
  std::shared_ptr<const Discretization> discretization;
  Schedule schedule;
  /// The mean at t = 0 and at each output time.
  std::vector<Fields> means;
};

/// The relative differences between two trials, or the errors that they show.
struct Differences {
  double worst() const;
  Differences times(double factor) const;
  /// The greater of these and of the @p others in each entry. Those may be empty.
  Differences at_least(const Differences &others) const;

  /// At each output time, the worst among the goals. Without goals, it is that of the field, the
  /// currents and the detectors.
  std::vector<double> at_times;
  /// For each of quantities_of(), the worst over the output times, relative to its own size.
  std::vector<double> of_quantities;
  /// The same with their signs, for a steady state. Otherwise empty.
  std::vector<double> signed_quantities;
  /// The worst over the output times, for the field alone. It is 0 with goals.
  double of_field = 0;
};

/// Whether the density has no finite L² norm, as beside a point source or a pencil. The mass then
/// stands for the field.
bool has_singular_density(const Discretization &discretization);

/// The differences at the output times of @p better. @p trial must have those times too.
Differences differences_between(const Trial &trial, const Trial &better, const Goals &goals);

/// Richardson's extrapolation 2 @p halved − @p trial, which removes an error of first order in the
/// step.
Trial extrapolated(Trial trial, const Trial &halved);

} // namespace MicroMacro::internal
