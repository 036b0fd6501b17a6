#pragma once

#include "algebra/chain.h"
#include "slab/grid.h"
#include "slab/steps/beam_stage.h"
#include "slab/steps/step.h"

namespace MicroMacro::internal {

/// The noise flow y ← A y, and then one step of M y′ = K y + b by a method of time/runge_kutta.h.
template <typename Scalar, typename Solver>
struct ImplicitStep {
  std::size_t stage_size() const { return shape.size() + layout.n_of_beams; }
  std::size_t scratch_size() const { return shape.per_face + shape.per_interior + 2; }
  std::size_t n_kept_stages() const { return table.times.count > 2 ? table.times.count - 2 : 0; }
  std::size_t work_size() const
  {
    return stage_size() + scratch_size() + n_kept_stages() * layout.size();
  }

  template <typename State, typename Number>
  void advance(const State state, const Number *factor, Loads<Scalar> loads, Number *work) const
  {
    // Each right-hand side is replaced by its solution, which halves the memory of a batch.
    Number *x = work;
    beams.add_to_density(state, -1);
    for_each_unknown(state, [&](std::size_t k, std::size_t site, Number &y) {
      y = factor[site] * y;
      x[slots[k]] = mass[k] * y;
    });
    solve(loads.at[0], x);
    for (std::size_t stage = 1; stage < table.times.count; ++stage) {
      begin_stage(state, stage, x, work + stage_size() + scratch_size());
      solve(loads.at[stage], x);
    }
    for_each_unknown(state, [&](std::size_t k, std::size_t, Number &y) { y = x[slots[k]]; });
    beams.add_to_density(state, 1);
  }

  /// From the solution of the stage before to this one's right-hand side. @p kept has Yⱼ − y of the
  /// earlier ones.
  template <typename State, typename Number>
  void begin_stage(const State &state, std::size_t stage, Number *x, Number *kept) const
  {
    const double *weights = table.recurrence[stage];
    const double last_weight = weights[stage - 1];
    const std::size_t n_kept = n_kept_stages();
    for_each_unknown(state, [&](std::size_t k, std::size_t, const Number &y) {
      const Number change = x[slots[k]] - y;
      Number sum = y + last_weight * change;
      for (std::size_t j = 0; j + 1 < stage; ++j)
        sum += weights[j] * kept[k * n_kept + j];
      if (stage <= n_kept)
        kept[k * n_kept + stage - 1] = change;
      x[slots[k]] = mass[k] * sum;
    });
  }

  template <typename Number>
  void solve(const Scalar *load, Number *x) const
  {
    clear_traces(x);
    if (load != nullptr)
      for (std::size_t k = 0, size = layout.size(); k < size; ++k)
        x[slots[k]] += tau * load[k];

    beams.solve(x, x + stage_size());

    // The ρ rows of a closed slab sum to its particle balance. A very long step rounds that away
    // among the far larger fluxes, and a constant added to ρ restores it.
    Number missing = 0.;
    for (std::size_t i = 0; i < balance.size(); ++i)
      missing += x[slots[i]];
    solver.solve(x, x + stage_size());
    for (std::size_t i = 0; i < balance.size(); ++i)
      missing -= balance[i] * x[slots[i]];
    for (std::size_t i = 0; i < balance.size(); ++i)
      x[slots[i]] += inverse_balance_sum * missing;
  }

  /// Calls visit(index in the layout, site, entry).
  template <typename State, typename Visitor>
  void for_each_unknown(const State &state, Visitor visit) const
  {
    const StateLayout sizes = layout;
    for (std::size_t i = 0; i < sizes.n_nodes; ++i)
      visit(i, site_of_node(i), state.rho[i]);
    for (std::size_t q = 0; q < sizes.n_points; ++q)
      for (std::size_t j = 0; j < sizes.n_velocities; ++j)
        visit(sizes.micro(q, j), site_of_point(q), state.g(q, j));
    for (std::size_t k = 0; k < sizes.n_of_beams; ++k)
      visit(sizes.first_of_beams() + k, beam_sites[k], state.beams[k]);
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

  StateLayout layout;
  SdirkTable table;
  /// d Δt.
  double tau;
  std::vector<Scalar> mass;
  /// Where each unknown of the layout is in the chain. The beams come after that.
  std::vector<std::size_t> slots;
  ChainShape shape;
  Solver solver;
  BeamStage<Scalar> beams = {};
  std::vector<std::size_t> beam_sites = {};
  /// The weight of each node in the particle balance. Empty where that needs no help.
  std::vector<Scalar> balance = {};
  Scalar inverse_balance_sum = 0.;
};

} // namespace MicroMacro::internal
