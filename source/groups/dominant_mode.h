#pragma once

#include "groups/rounds.h"

namespace MicroMacro::internal {

/// Finds the dominant mode, and returns the factor on the production that makes it steady. Unless
/// the @p iterates are empty they are the first guess, with the factor 1. Returns NaN if nothing is
/// produced. All ranks of the team call this.
double find_dominant_mode(GroupRounds &rounds, double tolerance, VectorParts &iterates);

} // namespace MicroMacro::internal
