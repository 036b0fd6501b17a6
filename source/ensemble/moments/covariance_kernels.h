#pragma once

#include "machine/lanes.h"

namespace MicroMacro::internal {

/// One panel of columns of the second moment P = V + m mᵀ, with the same columns of the noise's
/// covariance Z.
struct SecondMomentPanel {
  std::size_t size;
  const Lanes *covariance;
  const double *mean;
  Lanes column_means;
  const std::size_t *sites;
  /// The columns of Z, indexed by the site of the row.
  const Lanes *noise_covariance;
};

struct CovarianceKernels {
  template <InstructionSet>
  static CovarianceKernels compiled_for();

  /// Copies 8 × 8 tiles that lie @p stride apart into a panel, and transposes each.
  void (*gather_transposed)(const Lanes *tiles, std::size_t stride, std::size_t n_tiles,
                            Lanes *panel);
  void (*scatter)(const Lanes *panel, std::size_t stride, std::size_t n_tiles, Lanes *tiles);

  /// Computes out = scale Z ∘ P.
  void (*weigh_by_noise)(const SecondMomentPanel &panel, double scale, Lanes *out);

  void (*add)(const Lanes *term, std::size_t size, Lanes *sum);
};

} // namespace MicroMacro::internal
