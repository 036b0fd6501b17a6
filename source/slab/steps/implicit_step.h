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
    for (std::size_t stage = 0; stage < table.times.count; ++stage) {
      const auto prepare = [&](std::size_t cell) {
        look_ahead(state, cell + 3);
        if (stage == 0)
          begin_step(state, cell, factor, x);
        else
          begin_stage(state, cell, stage, x, work + stage_size() + scratch_size());
        complete_right_hand_side(state, cell, loads.at[stage], x);
      };
      const auto take = [&](std::size_t cell) {
        if (stage + 1 < table.times.count)
          return;
        look_ahead(state, cell - 3);
        for_each_unknown(state, cell,
                         [&](std::size_t k, std::size_t, Number &y) { y = x[slots[k]]; });
      };
      solve(x, prepare, take);
    }
    beams.add_to_density(state, 1);
  }

  template <typename State>
  void look_ahead(const State &state, std::size_t cell) const
  {
    if constexpr (std::is_same_v<State, FlatState<typename State::Number>>)
      if (cell < shape.n_cells && solver.template outgrows_cache<typename State::Number>()) {
        const std::size_t count = degree * layout.n_velocities;
        prefetch(&state.g(cell * degree, 0), count);
        prefetch(&mass[layout.micro(cell * degree, 0)], count);
        prefetch(&slots[layout.micro(cell * degree, 0)], count);
      }
  }

  template <typename State, typename Number>
  void begin_step(const State &state, std::size_t cell, const Number *factor, Number *x) const
  {
    for_each_unknown(state, cell, [&](std::size_t k, std::size_t site, Number &y) {
      y = factor[site] * y;
      x[slots[k]] = mass[k] * y;
    });
  }

  /// From the solution of the stage before to this one's right-hand side. @p kept has Yⱼ − y of the
  /// earlier ones.
  template <typename State, typename Number>
  void begin_stage(const State &state, std::size_t cell, std::size_t stage, Number *x,
                   Number *kept) const
  {
    const double *weights = table.recurrence[stage];
    const double last_weight = weights[stage - 1];
    const std::size_t n_kept = n_kept_stages();
    for_each_unknown(state, cell, [&](std::size_t k, std::size_t, const Number &y) {
      const Number change = x[slots[k]] - y;
      Number sum = y + last_weight * change;
      for (std::size_t j = 0; j + 1 < stage; ++j)
        sum += weights[j] * kept[k * n_kept + j];
      if (stage <= n_kept)
        kept[k * n_kept + stage - 1] = change;
      x[slots[k]] = mass[k] * sum;
    });
  }

  template <typename State, typename Number>
  void complete_right_hand_side(const State &state, std::size_t cell, const Scalar *load,
                                Number *x) const
  {
    // The rows that define the traces have none, and ρ is in the middle of each face.
    const std::size_t per_face = shape.per_face;
    for (std::size_t f = cell; f < (cell + 1 == shape.n_cells ? shape.n_faces() : cell + 1); ++f)
      for (std::size_t j = 0; j < per_face; ++j)
        if (j != (per_face - 1) / 2)
          x[f * per_face + j] = 0.;
    if (load != nullptr)
      for_each_unknown(state, cell, [&](std::size_t k, std::size_t, const Number &) {
        x[slots[k]] += tau * load[k];
      });
  }

  template <typename Number, typename Prepare, typename Take>
  void solve(Number *x, Prepare prepare, Take take) const
  {
    if constexpr (std::is_same_v<Solver, ChainFactors<Scalar>>)
      if (layout.n_of_beams == 0 && balance.empty())
        return solver.solve(x, x + stage_size(), prepare, take);

    for (std::size_t cell = 0; cell < shape.n_cells; ++cell)
      prepare(cell);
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
    for (std::size_t cell = 0; cell < shape.n_cells; ++cell)
      take(cell);
  }

  /// Calls visit(index in the layout, site, entry). The last cell has the right end and the beams
  /// too.
  template <typename State, typename Visitor>
  void for_each_unknown(const State &state, std::size_t cell, Visitor visit) const
  {
    const Layout sizes = layout;
    const bool is_last = cell + 1 == shape.n_cells;
    const std::size_t first = cell * degree;
    const std::size_t end = first + degree;
    for (std::size_t i = first; i < (is_last ? sizes.n_nodes : end); ++i)
      visit(i, site_of_node(i), state.rho[i]);
    for (std::size_t q = first; q < end; ++q)
      for (std::size_t j = 0; j < sizes.n_velocities; ++j)
        visit(sizes.micro(q, j), site_of_point(q), state.g(q, j));
    for (std::size_t k = 0; k < sizes.n_of_beams && is_last; ++k)
      visit(sizes.first_of_beams() + k, beam_sites[k], state.beams[k]);
  }

  Layout layout;
  SdirkTable table;
  /// d Δt.
  double tau;
  std::vector<Scalar> mass;
  /// Where each unknown of the layout is in the chain. The beams come after that.
  std::vector<std::size_t> slots;
  ChainShape shape;
  Solver solver;
  std::size_t degree = layout.n_points / shape.n_cells;
  BeamStage<Scalar> beams = {};
  std::vector<std::size_t> beam_sites = {};
  /// The weight of each node in the particle balance. Empty where that needs no help.
  std::vector<Scalar> balance = {};
  Scalar inverse_balance_sum = 0.;
};

} // namespace MicroMacro::internal
