#pragma once

#include "algebra/chain.h"
#include "slab/grid.h"
#include "slab/steps/beam_stage.h"
#include "slab/steps/step.h"
#include "time/implicit_step.h"

namespace MicroMacro::internal {

template <typename Step, typename State, typename Scalar, typename Number>
class SlabStageSolver;

/// The matrices of the scheme `implicit` for one length of step. The equation M y′ = K y + b is
/// that of slab/weak_form.h, and @p Solver solves with M − d Δt K.
template <typename Scalar, typename Solver>
struct ImplicitStep {
  std::size_t stage_size() const { return shape.size() + layout.n_of_beams; }
  std::size_t scratch_size() const { return shape.per_face + shape.per_interior + 2; }
  std::size_t work_size() const
  {
    return stage_size() + scratch_size() + table.n_kept_changes() * layout.size();
  }

  template <typename State, typename Number>
  void advance(const State state, const Number *factor, Loads<Scalar> loads, Number *work) const
  {
    SlabStageSolver<ImplicitStep, State, Scalar, Number> stages(*this, state, loads, work);
    take_implicit_step(table, factor, stages);
  }

  /// Adds the @p load to the right-hand side @p x, and replaces that by the solution.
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
  void for_each_unknown(const State state, Visitor visit) const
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
  /// The factor d Δt on K.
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

template <typename Scalar>
class SlabEquation;

using FactoredStep = ImplicitStep<double, ChainFactors<double>>;
FactoredStep factored_step(const SlabEquation<double> &equation, double length);

/// The stages of one step of a slab, by direct solves. Each right-hand side is replaced by its
/// solution, which halves the memory of a batch.
template <typename Step, typename State, typename Scalar, typename Number>
class SlabStageSolver final : public StageSolver<Number> {
public:
  SlabStageSolver(const Step &step, const State &state, const Loads<Scalar> &loads, Number *work)
      : step(step), state(state), loads(loads), work(work)
  {
  }

  void begin_first_stage(const Number *factor) override
  {
    step.beams.add_to_density(state, -1);
    step.for_each_unknown(state,
                          [factor, x = work, slots = step.slots.data(),
                           mass = step.mass.data()](std::size_t k, std::size_t site, Number &y) {
                            y = factor[site] * y;
                            x[slots[k]] = mass[k] * y;
                          });
  }

  void begin_next_stage(const StageCombination &combination) override
  {
    Number *changes = work + step.stage_size() + step.scratch_size();
    const std::size_t n_kept = step.table.n_kept_changes();
    step.for_each_unknown(
        state, [combination, changes, n_kept, x = work, slots = step.slots.data(),
                mass = step.mass.data()](std::size_t k, std::size_t, const Number &y) {
          x[slots[k]] = mass[k] * combination.of(y, x[slots[k]], changes + k * n_kept, 1);
        });
  }

  void solve(std::size_t stage) override { step.solve(loads.at[stage], work); }

  void end_step() override
  {
    step.for_each_unknown(state, [x = work, slots = step.slots.data()](
                                     std::size_t k, std::size_t, Number &y) { y = x[slots[k]]; });
    step.beams.add_to_density(state, 1);
  }

private:
  const Step &step;
  const State state;
  const Loads<Scalar> &loads;
  Number *const work;
};

} // namespace MicroMacro::internal
