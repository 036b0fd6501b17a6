#include "domain/stage/domain_step.h"

#include "base/text.h"
#include "domain/stage/batch_solvers.h"
#include "domain/stage/domain_stages.h"
#include "domain/stage/stage_gmres.h"
#include "time/implicit_step.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

struct StepOfPath : DomainStepOf<double> {
  using DomainStepOf::DomainStepOf;

  void solve(std::vector<double> &x, const StageData &data)
  {
    unsigned iterations = gmres.solve(x, data);
    if (rate == 0)
      iterations += gmres.resolve_small_values(x, data, setting.watched_nodes);
    setting.counts.add(iterations);
  }

  StageGmres gmres{iteration, setting.solver, setting.batches != nullptr};
};

struct StepOfBatch : DomainStepOf<Lanes> {
  using DomainStepOf::DomainStepOf;

  void solve(std::vector<Lanes> &x, const StageDataOf<Lanes> &data)
  {
    const auto counts = gmres.solve(x, data);
    for (std::size_t lane = 0; lane < n_used; ++lane)
      setting.counts.add(counts[lane]);
  }

  BatchStageGmres gmres{iteration, setting.solver};
  std::size_t n_used = n_lanes;
};

/// The stages of one step of one speed, by sweeps and GMRES.
template <typename Step, typename Number>
class DomainStageSolver final : public StageSolver<Number> {
public:
  DomainStageSolver(Step &step, const BlockedState<Number> &state, StartTime start, Number *work)
      : step(step), start(start.time), stages(step, state, start, work)
  {
  }

  void begin_first_stage(const Number *factor) override { x = stages.begin_first_stage(factor); }
  void begin_next_stage(const StageCombination &combination) override
  {
    stages.begin_next_stage(combination);
  }

  void solve(std::size_t stage) override
  {
    try {
      stages.begin_solve();
      step.solve(x, stages.data);
    } catch (const RunError &error) {
      throw RunError(concat(
          "the solve at t = ", start + step.table.times.fractions[stage] * step.length,
          " did not converge: ", error.what(), "; see Solver/Tolerance and Solver/PETSc options"));
    }
    stages.end_solve(x.data());
  }

  void end_step() override { stages.end_step(); }

private:
  Step &step;
  const double start;
  DomainStagesOf<Number> stages;
  /// The unknowns of GMRES. Each stage starts from those of the one before.
  std::vector<Number> x;
};

/// Makes room for the matrices of one more length of step. The first lengths keep theirs, and all
/// later ones take turns.
void make_room(BatchMatrices &held, const DomainMedium &medium)
{
  held.erase(
      std::remove_if(held.begin(), held.end(), [](const auto &one) { return one.expired(); }),
      held.end());
  if (static_cast<double>(held.size() + 1) * bytes_of_batch_step(medium) > most_bytes_of_batches &&
      held.size() > 1) {
    held.back().lock()->reset();
    held.pop_back();
  }
}

/// Its matrices are made at the first call, since a run of one path never needs them.
std::function<void(const Batch &, StartTime)> step_in_lanes(const StepSetting &setting,
                                                            double length)
{
  return [setting, length, own = std::make_shared<std::shared_ptr<void>>()](const Batch &batch,
                                                                            StartTime start) {
    if (!*own) {
      make_room(*setting.batches, setting.medium);
      *own = std::make_shared<StepOfBatch>(setting, length);
      setting.batches->push_back(own);
    }
    auto *step = static_cast<StepOfBatch *>(own->get());
    step->n_used = batch.n_used;
    const ViewOfFlatState state({setting.medium.grid.nodes.size()}, batch.state);
    DomainStageSolver stages(*step, state, start, batch.work);
    take_implicit_step(step->table, batch.factor, stages);
  };
}

} // namespace

Stepper<double> make_domain_stepper(const StepSetting &setting, double length)
{
  const DomainMedium &medium = setting.medium;
  const auto step = std::make_shared<StepOfPath>(setting, length);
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
  stepper.runs_in_lanes = setting.batches != nullptr && std::isfinite(length);
  stepper.advance_batch =
      stepper.runs_in_lanes
          ? step_in_lanes(setting, length)
          : lane_by_lane({medium.grid.nodes.size(), setting.sources.n_values(), 1}, stepper);
  return stepper;
}

} // namespace MicroMacro::internal
