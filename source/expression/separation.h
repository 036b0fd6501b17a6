#pragma once

#include "expression/formula.h"

namespace MicroMacro::internal {

/// A product of three factors, each of which can be integrated or evaluated on its own.
struct SeparatedTerm {
  /// A function of the position, the material and the wall. It has t too only where a part of the
  /// formula ties the two together, as in a source that moves.
  Formula of_place;
  /// A function of the direction, and likewise of other variables only where it must.
  Formula of_direction;
  Formula of_time;
};

/// Writes a @p formula as a sum of such products, by multiplying out its sums, products, choices
/// and exponentials. A factor that is 0 makes its term 0, even if another is not finite there.
std::vector<SeparatedTerm> separated_terms(const Formula &formula);

} // namespace MicroMacro::internal
