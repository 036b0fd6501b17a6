#pragma once

#include "machine/lanes.h"

#include <cstdint>
#include <vector>

namespace MicroMacro::internal {

template <typename Real>
struct Complex {
  Real real;
  Real imaginary;
};

/// Sums Fourier noise on a uniform grid by backward transforms over the cells. The real part of a
/// transform is the noise at one node of every cell, and the imaginary part that at the next point.
///
/// FFTW cannot put realizations in its lanes, and takes over twice as long for a batch.
struct FourierPlan {
  static constexpr std::size_t largest_radix = 31;

  /// One pass of butterflies in place, each on `radix` consecutive entries of `cells`.
  struct Pass {
    std::size_t radix;
    /// The roots of unity exp(2πi k/radix).
    std::vector<Complex<double>> roots;
    std::vector<std::uint32_t> cells;
    /// The twiddle factor of each entry. Empty if the pass needs none.
    std::vector<Complex<double>> twiddles;
  };

  /// A term of the spectrum: a weight times the complex number that two normals make.
  struct Wave {
    /// The entry of the first pass that this term is added to.
    std::uint32_t entry;
    Complex<std::uint32_t> modes;
    Complex<double> weight;
  };

  std::vector<Pass> passes;
  /// For each node of a cell but the last, the waves sorted by their entries. A sentinel past all
  /// entries ends each list.
  std::vector<std::vector<Wave>> waves;
};

struct FourierKernel {
  template <InstructionSet>
  static FourierKernel compiled_for();

  /// Computes constant + √step Σₖ bₖ ξₖ at all sites except a node at the right end.
  void (*sum_waves)(const FourierPlan &plan, double constant, double step, const Lanes *normals,
                    Lanes *field);
};

} // namespace MicroMacro::internal
