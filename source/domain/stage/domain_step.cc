#include "domain/stage/domain_step.h"

#include "base/text.h"
#include "domain/stage/domain_stages.h"
#include "domain/stage/stage_gmres.h"
#include "time/implicit_step.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

struct StepWithGmres : DomainStep {
  using DomainStep::DomainStep;

  StageGmres gmres{iteration, setting.solver};
};

/// The stages of one step of one speed, by sweeps and GMRES.
class DomainStageSolver final : public StageSolver<double> {
public:
  DomainStageSolver(StepWithGmres &step, const BlockedState<double> &state, StartTime start,
                    double *work)
      : step(step), start(start.value_or(0)), stages(step, state, start, work)
  {
  }

  void begin_first_stage(const double *factor) override { x = stages.begin_first_stage(factor); }
  void begin_next_stage(const StageCombination &combination) override
  {
    stages.begin_next_stage(combination);
  }

  void solve(std::size_t stage) override
  {
    try {
      stages.begin_solve();
      unsigned iterations = step.gmres.solve(x, stages.data);
      if (step.rate == 0)
        iterations += step.gmres.resolve_small_values(x, stages.data, step.setting.watched_nodes);
      step.setting.counts.add(iterations);
    } catch (const RunError &error) {
      throw RunError(concat(
          "the solve at t = ", start + step.table.times.fractions[stage] * step.length,
          " did not converge: ", error.what(), "; see Solver/Tolerance and Solver/PETSc options"));
    }
    stages.end_solve(x.data());
  }

  void end_step() override { stages.end_step(); }

private:
  StepWithGmres &step;
  const double start;
  DomainStages stages;
  /// The unknowns of GMRES. Each stage starts from those of the one before.
  std::vector<double> x;
};

} // namespace

Stepper<double> make_domain_stepper(const StepSetting &setting, double length)
{
  const DomainMedium &medium = setting.medium;
  const auto step = std::make_shared<StepWithGmres>(setting, length);
  Stepper<double> stepper;
  stepper.length = length;
  stepper.work_size = step->work_size();
  stepper.mean_factor.assign(medium.grid.nodes.size(), 1.);
  stepper.advance_path = [step](const BlockedState<double> &state, const double *factor,
                                StartTime start, double *work) {
    DomainStageSolver stages(*step, state, start, work);
    take_implicit_step(step->table, factor, stages);
  };
  stepper.evaluate_loads = [step](double start) {
    for (const DomainLoads *loads : step->setting.sources.all_loads())
      step->loads_at(*loads, start);
  };
  stepper.advance_batch =
      lane_by_lane({medium.grid.nodes.size(), setting.sources.n_values(), 1}, stepper);
  return stepper;
}

} // namespace MicroMacro::internal
