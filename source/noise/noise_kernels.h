#pragma once

#include "algebra/matrix_product.h"
#include "machine/lanes.h"

#include <cstdint>

namespace MicroMacro::internal {

/// Which draws to make: `count` consecutive ones, for a batch of consecutive realizations.
struct Draws {
  std::uint64_t seed;
  std::uint64_t first_realization;
  std::uint64_t first;
  unsigned count;
};

/// The factor that the noise of one step puts on an unknown, from ζ = √Δt Σₖ bₖ ξₖ:
/// offset + variance_weight c + ζ, or the exponential of that.
struct FactorLaw {
  double step;
  double offset;
  double variance_weight;
  bool exponential;
};

struct NoiseKernels {
  template <InstructionSet>
  static NoiseKernels compiled_for();

  /// The sums of the draws over √count, for 2 n_pairs modes. @p scratch is as long.
  void (*draw_normals)(const Draws &draws, std::size_t n_pairs, Lanes *normals, Lanes *scratch);

  /// offset + variance_weight c + ζ, from the matrix of the modes at the sites.
  void (*sum_modes)(const StripMatrix<double> &modes, const double *variance, const FactorLaw &law,
                    const Lanes *normals, Lanes *factor);

  void (*exponentiate)(std::size_t size, Lanes *values);
};

} // namespace MicroMacro::internal
