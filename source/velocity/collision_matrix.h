#pragma once

#include "algebra/matrix.h"
#include "velocity/velocities.h"

#include <micromacro/velocity/kernel.h>

namespace MicroMacro::internal {

/// Kernels with their shares of the scattering, which sum to 1.
using KernelMixture = std::vector<std::pair<std::shared_ptr<const CollisionKernel>, double>>;

/// L on the discrete velocities. Throws an InputError if the kernel is asymmetric or negative.
Matrix<double> collision_matrix(const KernelMixture &mixture, const Velocities &velocities);

struct CollisionSpectrum {
  /// γ: the least −λ over the eigenvectors that are not constant.
  double gap;
  /// The greatest −λ.
  double radius;
  /// σκ = −Π(v L⁻¹ v).
  double diffusivity;
};

/// Throws an InputError if the kernel has no gap.
CollisionSpectrum collision_spectrum(const KernelMixture &mixture, const Velocities &velocities);

/// What collisions do to a beam, for σ = 1.
struct BeamScattering {
  /// I − Π of what each velocity gains. The average of that gain is the loss.
  std::vector<double> feed;
  double loss = 0;
  /// The same with the forward peak that stays in the beam.
  double total_loss = 0;
};

BeamScattering beam_scattering(const KernelMixture &mixture, const Velocities &velocities,
                               double cosine);

} // namespace MicroMacro::internal
