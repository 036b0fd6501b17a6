#pragma once

// In a thin medium the particles that graze a wall add τ log τ to the density. A rule sees that
// only once it has speeds below τ, so two rules can agree far better than either is right.

#include "accuracy/mean_error.h"

namespace MicroMacro::internal {

/// The error that @p better still has, when @p trial has fewer velocities and is @p difference from
/// it.
double grazing_error(const Trial &trial, const Trial &better, double difference);

} // namespace MicroMacro::internal
