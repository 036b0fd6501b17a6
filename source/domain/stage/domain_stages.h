#pragma once

#include "domain/stage/domain_step.h"
#include "domain/stage/ray_stages.h"
#include "domain/stage/stage_iteration.h"
#include "domain/stage/stage_kernels.h"

namespace MicroMacro::internal {

/// The matrices for one length of step.
template <typename Number>
struct DomainStepOf {
  DomainStepOf(const StepSetting &setting, double length);

  /// The work array holds g of the last stage and the kept changes of g, and then the same for each
  /// family of rays and for ρ.
  /// It has one pack to spare, so that g can be aligned. A steady solve needs no old g, and so it
  /// solves in the place of the state's.
  std::size_t n_work_states() const { return 1 + table.n_kept_changes(); }
  std::size_t size_of_work_g() const
  {
    return rate > 0 ? n_work_states() * medium.plan.layout.size() : 0;
  }
  std::size_t size_of_work_rays() const;
  std::size_t work_size() const
  {
    return n_lanes + size_of_work_g() + size_of_work_rays() +
           n_work_states() * medium.grid.nodes.size();
  }
  std::vector<LoadValues> loads_at(const DomainLoads &loads, StartTime start) const
  {
    return start.has_loads ? loads.of_step(start.time, length, table.times)
                           : std::vector<LoadValues>(table.times.count);
  }

  const StepSetting setting;
  const DomainMedium &medium;
  const double length;
  const SdirkTable table;
  /// The rate 1/(d Δt) at which a stage forgets the state that it starts from.
  const double rate;
  StageIterationOf<Number> iteration;
  /// A batch has none.
  std::vector<std::unique_ptr<RayStages>> rays;
};

/// The stages of one step in two or three dimensions, but for the iteration that finds the unknowns
/// of each. The functions that a StageSolver has too do the same here.
template <typename Number>
class DomainStagesOf {
public:
  /// The arguments must outlive this object.
  DomainStagesOf(DomainStepOf<Number> &step, const BlockedState<Number> &state, StartTime start,
                 Number *work);

  /// Returns the unknowns of the state, as a first guess.
  std::vector<Number> begin_first_stage(const Number *factor);
  void begin_next_stage(const StageCombination &combination);
  /// Solves for the uncollided particles, which completes the data.
  void begin_solve();
  /// Takes the unknowns @p x for the solution. The iteration does not store g, so this sweeps once
  /// more.
  void end_solve(const Number *x);
  void end_step();

  StageDataOf<Number> data;

private:
  template <typename Visit>
  void for_each_family(const Visit &visit) const
  {
    if constexpr (!is_batch<Number>)
      for (const auto &family : step.rays)
        visit(*family);
  }
  Workers &workers() const { return step.iteration.sweeper.workers; }
  StagePassOf<Number> pass_over_g(const Number *at_nodes) const;
  void set_right_hand_side(const StageCombination *combination, const Number *noise_factor);

  DomainStepOf<Number> &step;
  const DomainMedium &medium;
  const DomainGrid &grid;
  const StageKernels<Number> &kernels = active_kernels<StageKernels<Number>>();
  const BlockedState<Number> &state;
  const std::vector<LoadValues> loads;
  /// g and ρ of the last stage, each followed by its kept changes.
  Number *const stage_g;
  Number *const stage_rho;
  Number *const solved_g;
};

using DomainStep = DomainStepOf<double>;
using DomainStages = DomainStagesOf<double>;

} // namespace MicroMacro::internal
