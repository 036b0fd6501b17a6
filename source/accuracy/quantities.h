#pragma once

// The single numbers of a run, each of which has an error of its own and may be a goal.

#include "problem/discretization.h"

namespace MicroMacro::internal {

inline constexpr const char *goals_key = "Accuracy/Goals";

/// The names in `Accuracy/Goals`.
using Goals = std::vector<std::string>;

struct Quantity {
  enum class Kind { mass, current, probe, integral, eigenvalue };

  /// Whether one of the @p goals names it.
  bool is_among(const Goals &goals) const;

  Kind kind;
  /// Its index among the currents, the probes or the integrals.
  std::size_t index;
  /// The name that makes it a goal, and one that tells it from all other quantities.
  std::string goal;
  std::string label;
};

/// The mass, the currents, the probes, the integrals, and k or α if the run has one.
std::vector<Quantity> quantities_of(const Discretization &discretization);

/// The value of each of those in the @p fields.
std::vector<double> values_of_quantities(const Discretization &discretization,
                                         const Fields &fields);

/// For each quantity, the sum of the sizes of its terms. It is far above the quantity if those
/// cancel. All ranks of the team call this.
std::vector<double> scales_of_quantities(const Discretization &discretization,
                                         const Fields &fields);

/// Throws an InputError on a goal that names no quantity.
void check_goals(const Discretization &discretization, const Goals &goals);

} // namespace MicroMacro::internal
