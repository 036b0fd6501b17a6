#pragma once

#include "algebra/chain.h"
#include "slab/grid.h"
#include "slab/steps/step.h"

namespace MicroMacro::internal {

/// The diffusion limit on three points, with D = ∂x κ ∂x − σₐ and the lumped mass m:
///
///     m (1 − Δt D/2) ρ⁺ = m (A + Δt D/2) ρ + Δt b(t + Δt/2)
template <typename Scalar, typename Solver>
struct CrankNicolsonStep {
  /// The coefficients of a node: m, Δt m σₐ/2, and Δt κ/(2 Δx) of the cell on its right.
  struct Node {
    double mass;
    Scalar absorption;
    Scalar conductance;
  };

  std::size_t work_size() const { return nodes.size() + 1; }

  template <typename State, typename Number>
  void advance(const State state, const Number *factor, Loads<Scalar> loads, Number *work) const
  {
    const std::size_t n = nodes.size();
    const Number *rho = state.rho;
    Number left_current = nodes[n - 1].conductance * (rho[0] - rho[n - 1]);
    for (std::size_t i = 0; i < n; ++i) {
      const Number right_current = nodes[i].conductance * (rho[i + 1 == n ? 0 : i + 1] - rho[i]);
      work[i] = (nodes[i].mass * factor[site_of_node(i)] - nodes[i].absorption) * rho[i] +
                (right_current - left_current);
      if (loads.at[0] != nullptr)
        work[i] += step * loads.at[0][i];
      left_current = right_current;
    }
    solver.solve(work, work + n);
    for (std::size_t i = 0; i < n; ++i)
      state.rho[i] = work[i];
  }

  StateLayout layout;
  double step;
  std::vector<Node> nodes;
  Solver solver;
};

} // namespace MicroMacro::internal
