// Chebyshev's iteration for a symmetric positive definite system A x = b, with such a
// preconditioner B. Unlike conjugate gradients, it is linear in b, and so GMRES can iterate on it.
#pragma once

#include "machine/communicator.h"

#include <functional>

namespace MicroMacro::internal {

/// A and B, each as its action on this rank's part of a vector.
struct PreconditionedSystem {
  using Operator = std::function<void(const std::vector<double> &x, std::vector<double> &result)>;

  const Communicator &ranks;
  Operator multiply;
  Operator precondition;
};

/// Bounds on the eigenvalues of B A.
struct SpectrumBounds {
  double condition() const { return greatest / least; }
  /// The steps after which the error has fallen to the share @p reduction.
  unsigned steps_for(double reduction) const;

  double least;
  double greatest;
};

/// Estimates the bounds by Lanczos' method, from a random @p residual. It gives up once their ratio
/// passes @p most_condition. All ranks call this and the next function.
SpectrumBounds estimate_spectrum(const PreconditionedSystem &system, std::vector<double> residual,
                                 double most_condition);

/// Replaces the right-hand side @p x by the result of @p n_steps from zero.
void chebyshev_solve(const PreconditionedSystem &system, const SpectrumBounds &bounds,
                     unsigned n_steps, std::vector<double> &x);

} // namespace MicroMacro::internal
