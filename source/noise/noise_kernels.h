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

/// How the noise of one step becomes a factor on the unknowns. With ζ = √Δt Σₖ bₖ ξₖ, the factor is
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

  /// Draws the normals of 2 n_pairs modes. Each is the sum of `draws.count` draws over √count.
  /// @p scratch is as long as @p normals.
  void (*draw_normals)(const Draws &draws, std::size_t n_pairs, Lanes *normals, Lanes *scratch);

  /// Computes offset + variance_weight c + ζ, from the table of the modes at the sites.
  void (*sum_modes)(const StripMatrix<double> &modes, const double *variance, const FactorLaw &law,
                    const Lanes *normals, Lanes *factor);

  void (*exponentiate)(std::size_t size, Lanes *values);
};

} // namespace MicroMacro::internal
