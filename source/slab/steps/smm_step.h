#pragma once

#include "algebra/matrix_product.h"
#include "slab/grid.h"
#include "slab/steps/step.h"
#include "velocity/velocities.h"

#include <cstdint>

namespace MicroMacro::internal {

// A collision policy solves the g equation of a cell for (I − Π) of a right-hand side, which keeps
// Πg = 0 to rounding. It stores g and gives Π(vg), either at once or in finish().

/// Where L is a multiple of Π − I the inverse is one number, and is in the cell's coefficients.
struct IsotropicCollisions {
  template <std::size_t known_size, typename State, typename Number>
  Number solve(const Velocities &velocities, std::size_t cell, Number *rhs,
               const State &state) const
  {
    const std::size_t n = known_size != 0 ? known_size : velocities.size();
    const double *weights = velocities.weights.data();
    const double *flux_weights = velocities.flux_weights.data();
    Number average = n % 2 == 0 ? Number(0.) : Number(weights[n / 2] * rhs[n / 2]);
    Number flux = 0.;
#pragma GCC unroll 8
    for (std::size_t j = 0; j < n / 2; ++j) {
      average += weights[j] * (rhs[j] + rhs[n - 1 - j]);
      flux += flux_weights[j] * (rhs[j] - rhs[n - 1 - j]);
    }
#pragma GCC unroll 16
    for (std::size_t j = 0; j < n; ++j)
      state.g(cell, j) = rhs[j] - average;
    return flux;
  }

  template <typename State, typename Number>
  void finish(const State & /*state*/, Number * /*fluxes*/) const
  {
  }
};

/// Any kernel: a dense inverse for each distinct cell.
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

/// Where s(−v, −w) = s(v, w), the parts of g that are even and odd in v do not mix, which halves
/// the work. The number of velocities must be even.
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

/// The scheme of Ayi and Faou, g first and then ρ:
///
///     (ε²(1 + Δt σₐ) − Δt (σL − Π)) g⁺ = (I − Π)(ε² A g − ε Δt v D g − Δt v ∂x ρ + ε Δt S)
///     (1 + Δt σₐ) ρ⁺ = A ρ − Δt ∂x Π(v g⁺) + Δt ΠS
template <typename Scalar, typename Collisions>
struct SmmStep {
  /// The factors on A g, on the jump of ρ, and on the load.
  struct Cell {
    Scalar inertia;

    Scalar gradient;
    Scalar load;
  };

  /// The factors on A ρ, and on the jump of the flux and the load.
  struct Node {
    Scalar inertia;
    Scalar divergence;
  };

  std::size_t work_size() const { return cells.size() + 2 * velocities->size(); }

  template <typename State, typename Number>
  void advance(const State &state, const Number *factor, Loads<Scalar> loads, Number *work) const
  {
    // With their number known, the velocities of a cell stay in registers.
    if (velocities->size() == 16)
      advance_micro<16>(state, factor, loads.at[0], work);
    else
      advance_micro<0>(state, factor, loads.at[0], work);
    collisions.finish(state, work);
    advance_density(state, factor, loads.at[0], work);
  }

  /// One pass over g, in place. The fluxes go to the front of @p work.
  template <std::size_t known_size, typename State, typename Number>
  void advance_micro(const State state, const Number *factor, const Scalar *load,
                     Number *work) const
  {
    const std::size_t n = known_size != 0 ? known_size : velocities->size();
    const std::size_t n_cells = cells.size();
    const double *v = velocities->v.data();
    Number on_stack[known_size + 1];
    Number *rhs = known_size != 0 ? on_stack : work + n_cells;
    // Old values that the pass overwrites before it needs them: the first cell's for v < 0, and the
    // previous cell's for v > 0. Stores limit the pass, so the second kind stays in registers too.
    Number *first = work + n_cells + n;
    Number previous_on_stack[known_size / 2 + 1];
    Number *previous = known_size != 0 ? previous_on_stack : first + n / 2;
    for (std::size_t j = 0; j < n / 2; ++j)
      first[j] = state.g(0, j);
#pragma GCC unroll 8
    for (std::size_t j = 0; j < n / 2; ++j)
      previous[j] = state.g(n_cells - 1, n - 1 - j);

    for (std::size_t c = 0; c < n_cells; ++c) {
      const Cell &cell = cells[c];
      const Scalar *upwind = &upwinds[c * (n / 2)];
      const bool is_last = c + 1 == n_cells;
      const Number inertia = cell.inertia * factor[site_of_point(c)];
      const Number slope = cell.gradient * (state.rho[is_last ? 0 : c + 1] - state.rho[c]);
#pragma GCC unroll 8
      for (std::size_t j = 0; j < n / 2; ++j) {
        // v and −v share these two.
        const Number kept = inertia - upwind[j];
        const Number drive = v[j] * slope;
        const Number &right = is_last ? first[j] : state.g(c + 1, j);
        const Number g = state.g(c, n - 1 - j);
        rhs[j] = kept * state.g(c, j) + (upwind[j] * right - drive);
        rhs[n - 1 - j] = kept * g + (upwind[j] * previous[j] + drive);
        previous[j] = g;
      }
      if (n % 2 != 0)
        rhs[n / 2] = inertia * state.g(c, n / 2);
      if (load != nullptr)
#pragma GCC unroll 16
        for (std::size_t j = 0; j < n; ++j)
          rhs[j] += cell.load * load[n_cells + c * n + j];
      work[c] = collisions.template solve<known_size>(*velocities, c, rhs, state);
    }
  }

  template <typename State, typename Number>
  void advance_density(const State state, const Number *factor, const Scalar *load,
                       const Number *fluxes) const
  {
    const std::size_t n_nodes = nodes.size();
    for (std::size_t i = 0; i < n_nodes; ++i) {
      Number gain = fluxes[i == 0 ? n_nodes - 1 : i - 1] - fluxes[i];
      if (load != nullptr)
        gain += load[i];
      state.rho[i] =
          nodes[i].inertia * factor[site_of_node(i)] * state.rho[i] + nodes[i].divergence * gain;
    }
  }

  Layout layout;
  const Velocities *velocities;
  std::vector<Cell> cells;
  std::vector<Node> nodes;
  Collisions collisions;
  /// The factor on a jump of g, by the cell and each velocity below 0.
  std::vector<Scalar> upwinds = {};
};

} // namespace MicroMacro::internal
