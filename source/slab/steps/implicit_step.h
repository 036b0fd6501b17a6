#pragma once

#include "algebra/chain.h"
#include "slab/steps/step.h"
#include "slab/grid.h"

namespace MicroMacro::internal {

/// The diagonal d = 1 − 1/√2 of the two-stage, L-stable, stiffly accurate SDIRK method.
constexpr double sdirk_diagonal = 0.29289321881345247560;

/// The noise flow y ← A y, and then one SDIRK step of M y′ = K y + b:
///
///     (M − d Δt K) Y  = M y + d Δt b(t + d Δt)
///     (M − d Δt K) y⁺ = M y + (1 − d)/d M (Y − y) + d Δt b(t + Δt)
template <typename Scalar, typename Solver>
struct ImplicitStep {
  std::size_t work_size() const { return shape.size() + shape.per_face + shape.per_interior; }

  template <typename State, typename Number>
  void advance(const State state, const Number *factor, Loads<Scalar> loads, Number *work) const
  {
    constexpr double extrapolation = (1 - sdirk_diagonal) / sdirk_diagonal;
    // Each right-hand side is replaced by its solution, which halves the memory of a batch.
    Number *x = work;

    for_each_unknown(state, [&](std::size_t k, std::size_t site, Number &y) {
      y = factor[site] * y;
      x[slots[k]] = mass[k] * y;
    });
    solve(loads.first, x);

    for_each_unknown(state, [&](std::size_t k, std::size_t, const Number &y) {
      x[slots[k]] = mass[k] * (y + extrapolation * (x[slots[k]] - y));
    });
    solve(loads.second, x);

    for_each_unknown(state, [&](std::size_t k, std::size_t, Number &y) { y = x[slots[k]]; });
  }

  template <typename Number>
  void solve(const Scalar *load, Number *x) const
  {
    clear_traces(x);
    if (load != nullptr)
      for (std::size_t k = 0, size = layout.size(); k < size; ++k)
        x[slots[k]] += tau * load[k];

    // The ρ rows of a closed slab sum to its particle balance. A very long step rounds that away
    // among the far larger fluxes, and a constant added to ρ restores it.
    Number missing = 0.;
    for (std::size_t i = 0; i < balance.size(); ++i)
      missing += x[slots[i]];
    solver.solve(x, x + shape.size());
    for (std::size_t i = 0; i < balance.size(); ++i)
      missing -= balance[i] * x[slots[i]];
    for (std::size_t i = 0; i < balance.size(); ++i)
      x[slots[i]] += inverse_balance_sum * missing;
  }

  /// Calls visit(index in the layout, site, entry).
  template <typename State, typename Visitor>
  void for_each_unknown(const State &state, Visitor visit) const
  {
    const Layout sizes = layout;
    for (std::size_t i = 0; i < sizes.n_nodes; ++i)
      visit(i, site_of_node(i), state.rho[i]);
    for (std::size_t q = 0; q < sizes.n_points; ++q)
      for (std::size_t j = 0; j < sizes.n_velocities; ++j)
        visit(sizes.micro(q, j), site_of_point(q), state.g(q, j));
  }

  /// The rows that define the traces have no right-hand side.
  template <typename Number>
  void clear_traces(Number *x) const
  {
    // ρ is in the middle of each face.
    const std::size_t per_face = shape.per_face;
    for (Number *face = x, *end = x + shape.interior(0); face != end; face += per_face)
      for (std::size_t j = 0; j < per_face; ++j)
        if (j != (per_face - 1) / 2)
          face[j] = 0.;
  }

  Layout layout;
  /// d Δt.
  double tau;
  std::vector<Scalar> mass;
  /// Where each unknown of the layout is in the chain.
  std::vector<std::size_t> slots;
  ChainShape shape;
  Solver solver;
  /// The weight of each node in the particle balance. Empty where that needs no help.
  std::vector<Scalar> balance = {};
  Scalar inverse_balance_sum = 0.;
};

} // namespace MicroMacro::internal
