#pragma once

#include "problem/state_view.h"

#include <functional>
#include <memory>
#include <vector>

namespace MicroMacro::internal {

/// The unknowns of one path: ρ, a block of g for each velocity, and the beams. They are PETSc
/// vectors for double, and plain arrays for Dual numbers, which PETSc cannot hold. Use it on the
/// thread that started PETSc.
template <typename Scalar>
class State {
public:
  explicit State(const StateLayout &layout);
  ~State();

  /// Lends the arrays to @p use.
  void access(const std::function<void(const BlockedState<Scalar> &)> &use);

  /// Sets all unknowns, from values in the flat order of the layout.
  void assign(const std::vector<Scalar> &values);
  std::vector<Scalar> values() const;

private:
  struct Blocks;
  StateLayout layout;
  std::unique_ptr<Blocks> blocks;
};

} // namespace MicroMacro::internal
