#pragma once

#include "algebra/matrix_product.h"
#include "slab/grid.h"
#include "slab/steps/step.h"
#include "velocity/velocities.h"

#include <cstdint>

namespace MicroMacro::internal {

/// Upwind forward Euler on f = ρ + εg, with both at the nodes:
///
///     f⁺ = A f + Δt (−(v/ε) D f + (σ/ε²) L f − σₐ f + S)
template <typename Scalar>
struct ExplicitStep {
  /// The coefficients of a node: the factors on a jump of f, on L g for the kernel on each side, on
  /// f, and on the load.
  struct Node {
    Scalar upwind;
    Scalar collision[2];
    std::uint32_t kernel[2];
    Scalar absorption;
    double load;
  };

  std::size_t work_size() const { return 3 * layout.n_velocities; }

  template <typename State, typename Number>
  void advance(const State state, const Number *factor, Loads<Scalar> loads, Number *work) const
  {
    const std::size_t n = layout.n_velocities;
    const std::size_t n_nodes = layout.n_nodes;
    const double *v = velocities->v.data();
    const auto f_at = [&](std::size_t i, std::size_t j) -> Number {
      return state.rho[i] + epsilon * state.g(i, j);
    };
    Number *g = work;
    Number *next = work + n;
    // This keeps the old values of f that the pass overwrites before it needs them.
    Number *saved = work + 2 * n;
    for (std::size_t j = 0; j < n; ++j)
      saved[j] = f_at(j < n / 2 ? 0 : n_nodes - 1, j);

    for (std::size_t i = 0; i < n_nodes; ++i) {
      const Node node = nodes[i];
      const Number survival = factor[site_of_node(i)] - node.absorption;
      for (std::size_t j = 0; j < n; ++j) {
        g[j] = state.g(i, j);
        const Number f = f_at(i, j);
        const Number upwind = j < n / 2 && i + 1 < n_nodes ? f_at(i + 1, j) : saved[j];
        next[j] = survival * f + node.upwind * (j < n / 2 ? -v[j] : v[j]) * (upwind - f);
        if (j >= n / 2)
          saved[j] = f;
      }
      add_collisions(node.collision[0], node.kernel[0], g, next);
      if (node.kernel[1] != node.kernel[0])
        add_collisions(node.collision[1], node.kernel[1], g, next);
      if (loads.at[0] != nullptr)
        add_source(i, loads.at[0], next);
      const Number rho = velocities->average(next);
      state.rho[i] = rho;
      for (std::size_t j = 0; j < n; ++j)
        state.g(i, j) = inverse_epsilon * (next[j] - rho);
    }
  }

  template <typename Number>
  void add_collisions(const Scalar &rate, std::uint32_t kernel, const Number *g, Number *next) const
  {
    if (!collisions.empty())
      collisions[kernel].multiply(g,
                                  [&](std::size_t j, const Number &sum) { next[j] += rate * sum; });
    else
      for (std::size_t j = 0; j < layout.n_velocities; ++j)
        next[j] += rate * eigenvalue * g[j];
  }

  /// Adds the source at node i. S is sampled inside the cells, so a node takes the average of its
  /// two.
  template <typename Number>
  void add_source(std::size_t i, const Scalar *load, Number *next) const
  {
    const std::size_t left = (i == 0 ? layout.n_nodes : i) - 1;
    for (std::size_t j = 0; j < layout.n_velocities; ++j)
      next[j] +=
          nodes[i].load * (load[i] + 0.5 * inverse_epsilon *
                                         (load[layout.micro(left, j)] + load[layout.micro(i, j)]));
  }

  StateLayout layout;
  const Velocities *velocities;
  Scalar epsilon;
  Scalar inverse_epsilon;
  /// For an isotropic kernel, `collisions` is empty, and this is the one non-zero eigenvalue of L.
  Scalar eigenvalue;
  std::vector<StripMatrix<Scalar>> collisions;
  std::vector<Node> nodes;
};

} // namespace MicroMacro::internal
