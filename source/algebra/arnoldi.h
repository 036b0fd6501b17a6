#pragma once

#include "algebra/anderson.h"

#include <functional>

namespace MicroMacro::internal {

struct RitzValue {
  double value = 0;
  /// The norm of its residual, relative to the value.
  double residual = 0;
};

/// Arnoldi's method for the eigenvalue of largest size, which must be real. It starts from a
/// @p vector, and replaces it by the eigenvector. It ends at the @p tolerance in the residual, or
/// after
/// @p most_steps. All ranks of the @p team call this.
RitzValue dominant_ritz_value(const Communicator &team,
                              const std::function<VectorParts(const VectorParts &)> &apply,
                              double tolerance, std::size_t most_steps, VectorParts &vector);

/// Multiplies all @p parts by a @p factor.
void scale_parts(VectorParts &parts, double factor);

} // namespace MicroMacro::internal
