#include "groups/group_steps.h"

#include "groups/modes.h"
#include "time/implicit_step.h"

namespace MicroMacro::internal {
namespace {

/// The matrices of one length of step, for the materials that it last had.
struct StepOfGroups {
  StepOfGroups(GroupSystem &system, const StageTask &task)
      : system(system), task(task), table(sdirk_table(task.order)),
        matrices(std::make_unique<GroupMatrices>(system, task)),
        work_of_groups(matrices->work_size())
  {
  }

  /// The work array ends with the precursors of the last stage, and their kept changes.
  std::size_t work_size() const
  {
    return work_of_groups + (1 + table.n_kept_changes()) * system.precursors.size();
  }

  GroupSystem &system;
  StageTask task;
  const SdirkTable table;
  std::unique_ptr<GroupMatrices> matrices;
  const std::size_t work_of_groups;
};

class GroupStageSolver final : public StageSolver<double> {
public:
  GroupStageSolver(StepOfGroups &step, const BlockedState<double> &whole, StartTime start,
                   double *work)
      : step(step), system(step.system), state(system.layout, whole.rho, whole.blocks[0]),
        start(start), work(work), precursors(work + step.work_of_groups)
  {
  }

  void begin_first_stage(const double *factor) override
  {
    follow_materials(0);
    const std::size_t n_sites = system.carrier.noise().variance().size();
    for (std::size_t g = 0; g < system.n_groups(); ++g)
      iterates.push_back(
          rounds->stages[g]->begin_first_stage(factor + system.layout.groups[g] * n_sites));
    std::copy_n(state.precursors, system.precursors.size(), precursors);
  }

  void begin_next_stage(const StageCombination &combination) override
  {
    follow_materials(combination.stage);
    for (const auto &stages : rounds->stages)
      stages->begin_next_stage(combination);
    const std::size_t size = system.precursors.size();
    for (std::size_t k = 0; k < size; ++k)
      precursors[k] =
          combination.of(state.precursors[k], precursors[k], precursors + size + k, size);
  }

  void solve(std::size_t stage) override
  {
    const double rate = step.matrices->rate;
    for (const auto &stages : rounds->stages)
      stages->begin_solve(stage);
    VectorParts decays(system.n_groups());
    system.precursors.add_decays(precursors, rate, decays);
    system.counts.add(rounds->solve(decays, system.tolerance, true, iterates));
    system.precursors.solve(*step.task.conditions.mixture, iterates, rate,
                            step.task.production_scale, precursors);
  }

  void end_step() override
  {
    for (const auto &stages : rounds->stages)
      stages->end_step();
    std::copy_n(precursors, system.precursors.size(), state.precursors);
    state.singles[GroupLayout::time] = time_of(step.table.times.count - 1);
  }

private:
  /// A steady state has the materials of t = 0.
  double time_of(std::size_t stage) const
  {
    return std::isinf(step.task.length)
               ? 0
               : start.time + step.table.times.fractions[stage] * step.task.length;
  }

  /// Makes new matrices if the materials of a @p stage are not those of the last.
  void follow_materials(std::size_t stage)
  {
    const auto mixture = system.mixture_at(just_before(time_of(stage)));
    auto &own = step.task.conditions.mixture;
    if (!step.matrices || (mixture != own && system.team().any(!mixture->has_factors_of(*own)))) {
      rounds.reset();
      step.matrices.reset();
      own = mixture;
      step.matrices = std::make_unique<GroupMatrices>(system, step.task);
    }
    if (!rounds)
      rounds = std::make_unique<GroupRounds>(*step.matrices, state, start, work);
  }

  StepOfGroups &step;
  GroupSystem &system;
  const GroupViews state;
  const StartTime start;
  double *const work;
  double *const precursors;
  std::unique_ptr<GroupRounds> rounds;
  /// Each stage starts from the iterates of the one before.
  VectorParts iterates;
};

Stepper<double> stepper_for(const GroupSystem &system, double length)
{
  Stepper<double> stepper;
  stepper.length = length;
  stepper.mean_factor.assign(system.noise.variance().size(), 1.);
  stepper.evaluate_loads = [](double /*start*/) {};
  return stepper;
}

} // namespace

Stepper<double> make_group_stepper(GroupSystem &system, const StageTask &task)
{
  const auto step = std::make_shared<StepOfGroups>(system, task);
  Stepper<double> stepper = stepper_for(system, task.length);
  stepper.work_size = step->work_size();
  stepper.advance_path = [step](const BlockedState<double> &state, const double *factor,
                                StartTime start, double *work) {
    GroupStageSolver stages(*step, state, start, work);
    take_implicit_step(step->table, factor, stages);
  };
  if (std::isfinite(task.length))
    stepper.evaluate_loads = [&system, length = task.length](double start) {
      system.mixture_at(just_before(start + length));
    };
  stepper.advance_batch = lane_by_lane(system.layout.whole(), stepper);
  return stepper;
}

Stepper<double> make_mode_stepper(GroupSystem &system, Eigenvalue eigenvalue)
{
  Stepper<double> stepper = stepper_for(system, HUGE_VAL);
  stepper.advance_path = [&system, eigenvalue](const BlockedState<double> &whole,
                                               const double * /*factor*/, StartTime /*start*/,
                                               double * /*work*/) {
    const GroupViews state(system.layout, whole.rho, whole.blocks[0]);
    ModeSolver solver(system, state, {system.first_mixture});
    if (eigenvalue == Eigenvalue::alpha)
      state.singles[GroupLayout::alpha] = solver.find_alpha(system.tolerance, system.tolerance);
    else if ((state.singles[GroupLayout::k] = solver.find_k(system.tolerance)) == 0)
      refuse_lack_of_fission();
    solver.keep();
  };
  return stepper;
}

} // namespace MicroMacro::internal
