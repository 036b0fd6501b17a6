#pragma once

#include "machine/lanes.h"

#include <array>
#include <functional>

namespace MicroMacro::internal {

/// The Euclidean norm of each lane of a vector.
Lanes norms_of(const std::vector<Lanes> &vector);

/// GMRES for one operator and a right-hand side in each lane. It takes the steps that Gmres takes
/// for that lane alone, and a lane that has converged stays as it is. So no lane depends on
/// another.
class BatchGmres {
public:
  using Operator = std::function<void(const Lanes *x, Lanes *result)>;
  using Counts = std::array<unsigned, n_lanes>;

  /// Replaces the right-hand sides @p x, whose norms are 1 or 0, by the solutions. Adds the
  /// iterations to the @p counts. Throws a RunError if a residual does not fall to its @p
  /// tolerance.
  void solve(const Operator &apply, std::vector<Lanes> &x, const Lanes &tolerance, Counts &counts);

private:
  /// Goes on until a restart, from the residual in the first vector of the basis. Adds to @p x, and
  /// returns whether all lanes have converged.
  bool run_cycle(const Operator &apply, std::vector<Lanes> &x, const Lanes &tolerance,
                 Counts &counts);

  std::vector<std::vector<Lanes>> basis;
};

} // namespace MicroMacro::internal
