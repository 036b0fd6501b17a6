#pragma once

#include "algebra/matrix_product.h"
#include "velocity/velocities.h"

#include <cstdint>

namespace MicroMacro::internal {

// A collision policy solves the g equation of a cell for (I − Π) of a right-hand side, which keeps
// Πg = 0 to rounding. It stores g and gives Π(vg), either at once or in finish().

/// The policy for L that is a multiple of Π − I. The inverse is then one number, which is part of
/// the cell's coefficients. Only I − Π is left, and the step applies that itself.
struct IsotropicCollisions {};

/// The policy for any kernel: a dense inverse for each distinct cell.
template <typename Scalar>
struct FactoredCollisions {
  template <std::size_t known_size, typename State, typename Number>
  Number solve(const Velocities &velocities, std::size_t cell, Number *rhs,
               const State &state) const
  {
    const double *flux_weights = velocities.flux_weights.data();
    Number flux = 0.;
    inverses[inverse_of_cell[cell]].multiply(rhs, [&](std::size_t j, const Number &g) {
      state.g(cell, j) = g;
      flux += flux_weights[j] * g;
    });
    return flux;
  }

  template <typename State, typename Number>
  void finish(const State & /*state*/, Number * /*fluxes*/) const
  {
  }

  std::vector<StripMatrix<Scalar>> inverses;
  std::vector<std::uint32_t> inverse_of_cell;
};

/// The policy for kernels with s(−v, −w) = s(v, w). The parts of g that are even and odd in v do
/// not mix, which halves the work. The number of velocities must be even.
template <typename Scalar>
struct MirroredCollisions {
  template <std::size_t known_size, typename State, typename Number>
  Number solve(const Velocities &velocities, std::size_t cell, Number *rhs,
               const State &state) const
  {
    const std::size_t n = known_size != 0 ? known_size : velocities.size();
    const double *flux_weights = velocities.flux_weights.data();
    // The even part goes to the first half of rhs, and the odd part to the second.
#pragma GCC unroll 8
    for (std::size_t j = 0; j < n / 2; ++j) {
      const Number odd = rhs[n - 1 - j] - rhs[j];
      rhs[j] += rhs[n - 1 - j];
      rhs[n - 1 - j] = odd;
    }
    const auto multiply = [](const StripMatrix<Scalar> &matrix, const Number *x, auto consume) {
      if constexpr (known_size != 0)
        matrix.template multiply_square<known_size / 2>(x, consume);
      else
        matrix.multiply(x, consume);
    };
    const Inverse &inverse = inverses[inverse_of_cell[cell]];
    multiply(inverse.even, rhs,
             [&](std::size_t j, const Number &even) { state.g(cell, j) = even; });
    Number flux = 0.;
    multiply(inverse.odd, rhs + n / 2, [&](std::size_t j, const Number &odd) {
      state.g(cell, n / 2 + j) = state.g(cell, n / 2 - 1 - j) + odd;
      state.g(cell, n / 2 - 1 - j) -= odd;
      flux += flux_weights[n / 2 + j] * odd;
    });
    return flux + flux;
  }

  template <typename State, typename Number>
  void finish(const State & /*state*/, Number * /*fluxes*/) const
  {
  }

  struct Inverse {
    StripMatrix<Scalar> even;
    StripMatrix<Scalar> odd;
  };

  std::vector<Inverse> inverses;
  std::vector<std::uint32_t> inverse_of_cell;
};

} // namespace MicroMacro::internal
