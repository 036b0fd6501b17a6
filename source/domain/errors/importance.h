#pragma once

#include "accuracy/goal_weights.h"
#include "domain/domain.h"
#include "machine/interrupt.h"

namespace MicroMacro::internal {

/// The importance of each place of a steady @p domain: what an isotropic source there adds to the
/// sum of its quantities with these @p weights.
///
/// Reversing v transposes streaming, and scattering is symmetric. The detectors are isotropic, so
/// the importance is the density of the same problem with the detectors as its sources.
/// The one integral of the result is that of the importance times the source, unless that depends
/// on v.
Fields importance_of(const Domain &domain, const GoalWeights &weights, const Interrupt &interrupt);

} // namespace MicroMacro::internal
