#pragma once

#include "machine/lanes.h"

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

  /// Where the waves k and −k enter a transform, in its digit-reversed order, and their weights.
  struct Wave {
    std::size_t place;
    std::size_t mirror_place;
    Complex<double> weight;
    Complex<double> mirror_weight;
  };

  std::size_t n_cells;
  /// The factors of n_cells, in the order of the passes.
  std::vector<std::size_t> radices;
  /// exp(2πi j/n_cells).
  std::vector<Complex<double>> roots;
  double constant_mode;
  /// For each node of a cell but the last, the waves k = 1 … K.
  std::vector<std::vector<Wave>> waves;
};

struct FourierKernel {
  template <InstructionSet>
  static FourierKernel compiled_for();

  /// constant + √step Σₖ bₖ ξₖ at the sites, but for a node at the right end.
  void (*sum_waves)(const FourierPlan &plan, double constant, double step, const Lanes *normals,
                    Lanes *field);
};

} // namespace MicroMacro::internal
