#pragma once

#include "slab/grid.h"
#include "slab/steps/smm_collisions.h"
#include "slab/steps/step.h"

#include <tuple>
#include <utility>

namespace MicroMacro::internal {

/// The right-hand side of a cell's g equation, before I − Π is applied. `Load` is the type of
/// nullptr if there is no load.
template <typename Scalar, typename Number, typename Row, typename Load>
struct MicroRightHandSide {
  /// The values at the negative velocity @p j and at its mirror image. @p right is the next cell's
  /// g at the first of these, and @p left is the previous cell's g at the second.
  std::pair<Number, Number> at_pair(std::size_t j, const Number &right, const Number &left) const
  {
    const std::size_t mirror = n_velocities - 1 - j;
    const Number from_right = upwind[j] * right;
    const Number from_left = upwind[j] * left;
    const Number kept = inertia - upwind[j];
    const Number drive = v[j] * slope;
    return {with_load(j, kept * g[j] + (from_right - drive)),
            with_load(mirror, kept * g[mirror] + (from_left + drive))};
  }

  /// The value at the velocity 0, which only an odd number of velocities has.
  Number at_rest() const { return with_load(n_velocities / 2, inertia * g[n_velocities / 2]); }

  Number with_load(std::size_t j, Number value) const
  {
    if constexpr (!std::is_null_pointer_v<Load>)
      value += load_factor * load[load_start + j];
    return value;
  }

  Number inertia;
  Number slope;
  Row g;
  std::size_t n_velocities;
  const double *v;
  const Scalar *upwind;
  Load load;
  std::size_t load_start;
  Scalar load_factor;
};

/// The scheme of Ayi and Faou, g first and then ρ:
///
///     (ε²(1 + Δt σₐ) − Δt (σL − Π)) g⁺ = (I − Π)(ε² A g − ε Δt v D g − Δt v ∂x ρ + ε Δt S)
///     (1 + Δt σₐ) ρ⁺ = A ρ − Δt ∂x Π(v g⁺) + Δt ΠS
template <typename Scalar, typename Collisions>
struct SmmStep {
  /// The coefficients of a cell: the factors on A g, on the jump of ρ, and on the load.
  struct Cell {
    Scalar inertia;
    Scalar gradient;
    Scalar load;
  };

  /// The coefficients of a node: the factor on A ρ, and that on the jump of the flux and the load.
  struct Node {
    Scalar inertia;
    Scalar divergence;
  };

  std::size_t work_size() const { return cells.size() + 2 * velocities->size(); }

  template <typename State, typename Number>
  void advance(const State &state, const Number *factor, Loads<Scalar> loads, Number *work) const
  {
    if (loads.at[0] == nullptr)
      advance_with(state, factor, nullptr, work);
    else
      advance_with(state, factor, loads.at[0], work);
  }

  /// Takes the step in one pass over the cells, in place. The fluxes go to the front of @p work.
  template <typename State, typename Number, typename Load>
  void advance_with(const State &state, const Number *factor, Load load, Number *work) const
  {
    // The pass overwrites the first cell before the last one needs it.
    const std::size_t n = velocities->size();
    Number *first = work + cells.size() + n;
    for (std::size_t j = 0; j < n / 2; ++j)
      first[j] = state.g(0, j);
    // The default of 16 velocities has its own version, in which a cell stays in registers.
    if constexpr (std::is_same_v<Collisions, IsotropicCollisions>)
      n == 16 ? project_cells<16>(state, factor, load, first, work)
              : project_cells<0>(state, factor, load, first, work);
    else
      n == 16 ? solve_cells<16>(state, factor, load, first, work)
              : solve_cells<0>(state, factor, load, first, work);
  }

  template <typename State, typename Number, typename Load>
  auto right_hand_side(const State &state, const Number *factor, Load load, std::size_t c,
                       std::size_t n) const
  {
    const std::size_t n_cells = layout.n_points;
    // Adding zero keeps the compiler from repeating this product in each of its uses.
    const Number inertia = cells[c].inertia * factor[site_of_point(c)] + 0.;
    const Number slope =
        cells[c].gradient * (state.rho[c + 1 == n_cells ? 0 : c + 1] - state.rho[c]);
    return MicroRightHandSide<Scalar, Number, decltype(state.row(c)), Load>{
        inertia, slope,           state.row(c), n, velocities->v.data(), &upwinds[c * (n / 2)],
        load,    n_cells + c * n, cells[c].load};
  }

  template <std::size_t known_size, typename State, typename Number, typename Load>
  void solve_cells(const State state, const Number *factor, Load load, Number *first,
                   Number *work) const
  {
    const std::size_t n = known_size != 0 ? known_size : velocities->size();
    const std::size_t n_cells = layout.n_points;
    Number on_stack[known_size + 1];
    Number *rhs = known_size != 0 ? on_stack : work + n_cells;
    // The previous cell's old values for v > 0.
    Number previous_on_stack[known_size / 2 + 1];
    Number *previous = known_size != 0 ? previous_on_stack : first + n / 2;
#pragma GCC unroll 8
    for (std::size_t j = 0; j < n / 2; ++j)
      previous[j] = state.g(n_cells - 1, n - 1 - j);

    for (std::size_t c = 0; c < n_cells; ++c) {
      const auto side = right_hand_side(state, factor, load, c, n);
      const auto next = state.row(c + 1);
#pragma GCC unroll 8
      for (std::size_t j = 0; j < n / 2; ++j) {
        std::tie(rhs[j], rhs[n - 1 - j]) =
            side.at_pair(j, c + 1 == n_cells ? first[j] : next[j], previous[j]);
        previous[j] = side.g[n - 1 - j];
      }
      if (n % 2 != 0)
        rhs[n / 2] = side.at_rest();
      work[c] = collisions.template solve<known_size>(*velocities, c, rhs, state);
    }
    collisions.finish(state, work);
    for (std::size_t i = 0; i < n_cells; ++i)
      advance_node(state, factor, load, i, work[i == 0 ? n_cells - 1 : i - 1], work[i]);
  }

  /// The pass for an isotropic kernel. A cell's new values are stored while the next cell is
  /// computed. The stores must wait for the cell's average, and in this way they overlap with
  /// arithmetic. Its old values are also still there for the next cell to read.
  template <std::size_t known_size, typename State, typename Number, typename Load>
  [[gnu::flatten]] void project_cells(const State state, const Number *factor, Load load,
                                      const Number *first, Number *work) const
  {
    const std::size_t n = known_size != 0 ? known_size : velocities->size();
    const std::size_t n_cells = layout.n_points;
    const double *weights = velocities->weights.data();
    const double *flux_weights = velocities->flux_weights.data();
    Number on_stack[known_size + 1];
    Number *pending = known_size != 0 ? on_stack : work + n_cells;
    // The first round of the loop stores the last cell unchanged.
    auto previous = state.row(n_cells - 1);
    Number pending_average = 0.;
#pragma GCC unroll 16
    for (std::size_t j = 0; j < n; ++j)
      pending[j] = previous[j];

    for (std::size_t c = 0; c < n_cells; ++c) {
      const auto side = right_hand_side(state, factor, load, c, n);
      const auto next = state.row(c + 1);
      Number average = 0.;
      Number flux = 0.;
      if (n % 2 != 0) {
        const Number at_rest = side.at_rest();
        previous[n / 2] = std::exchange(pending[n / 2], at_rest) - pending_average;
        average = weights[n / 2] * at_rest;
      }
#pragma GCC unroll 8
      for (std::size_t j = 0; j < n / 2; ++j) {
        const std::size_t mirror = n - 1 - j;
        const Number left = previous[mirror];
        previous[j] = pending[j] - pending_average;
        previous[mirror] = pending[mirror] - pending_average;
        std::tie(pending[j], pending[mirror]) =
            side.at_pair(j, c + 1 == n_cells ? first[j] : next[j], left);
        average += weights[j] * (pending[j] + pending[mirror]);
        flux += flux_weights[j] * (pending[j] - pending[mirror]);
      }
      pending_average = average;
      previous = side.g;
      work[c] = flux;
      if (c > 0)
        advance_node(state, factor, load, c, work[c - 1], flux);
    }
#pragma GCC unroll 16
    for (std::size_t j = 0; j < n; ++j)
      previous[j] = pending[j] - pending_average;
    advance_node(state, factor, load, 0, work[n_cells - 1], work[0]);
  }

  template <typename State, typename Number, typename Load>
  void advance_node(const State &state, const Number *factor, Load load, std::size_t i,
                    const Number &left_flux, const Number &right_flux) const
  {
    Number gain = left_flux - right_flux;
    if constexpr (!std::is_null_pointer_v<Load>)
      gain += load[i];
    state.rho[i] =
        nodes[i].inertia * factor[site_of_node(i)] * state.rho[i] + nodes[i].divergence * gain;
  }

  StateLayout layout;
  const Velocities *velocities;
  std::vector<Cell> cells;
  std::vector<Node> nodes;
  Collisions collisions;
  /// The factor on a jump of g, by (cell, negative velocity).
  std::vector<Scalar> upwinds = {};
};

} // namespace MicroMacro::internal
