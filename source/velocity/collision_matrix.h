#pragma once

#include "algebra/matrix.h"
#include "velocity/velocities.h"

#include <micromacro/velocity/kernel.h>

namespace MicroMacro::internal {

/// L on the discrete velocities. Throws an InputError if the kernel is asymmetric or negative.
Matrix<double> collision_matrix(const CollisionKernel &kernel, const Velocities &velocities);

struct CollisionSpectrum {
  /// γ: the least −λ over the eigenvectors that are not constant.
  double gap;
  /// The greatest −λ.
  double radius;
  /// σκ = −Π(v L⁻¹ v).
  double diffusivity;
};

/// Throws an InputError if the kernel has no gap.
CollisionSpectrum collision_spectrum(const CollisionKernel &kernel, const Velocities &velocities);

} // namespace MicroMacro::internal
