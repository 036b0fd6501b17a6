#pragma once

#include "algebra/matrix.h"
#include "velocity/velocities.h"

#include <micromacro/velocity/kernel.h>

namespace MicroMacro::internal {

/// Kernels with their shares of the scattering, which sum to 1.
using KernelMixture = std::vector<std::pair<std::shared_ptr<const CollisionKernel>, double>>;

/// The collision operator L on the discrete velocities. Throws an InputError if the kernel is
/// asymmetric or negative.
Matrix<double> collision_matrix(const KernelMixture &mixture, const Velocities &velocities);

struct CollisionSpectrum {
  /// The spectral gap γ: the least −λ over the eigenvectors that are not constant.
  double gap;
  /// The spectral radius: the greatest −λ.
  double radius;
  /// The diffusion coefficient for σ = 1: σκ = −Π(v L⁻¹ v).
  double diffusivity;
};

/// The extreme eigenvalues of L, and its diffusion coefficient. Throws an InputError if the kernel
/// has no gap.
CollisionSpectrum collision_spectrum(const KernelMixture &mixture, const Velocities &velocities);

/// What collisions do to a beam, for σ = 1.
struct BeamScattering {
  /// What each velocity gains from the beam, less the average gain. That average is `loss`.
  std::vector<double> feed;
  double loss = 0;
  /// The beam's loss if the forward peak counts as scattered too. In `loss` it stays in the beam.
  double total_loss = 0;
};

BeamScattering beam_scattering(const KernelMixture &mixture, const Velocities &velocities,
                               double cosine);

} // namespace MicroMacro::internal
