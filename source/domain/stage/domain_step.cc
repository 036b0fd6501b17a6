#include "domain/stage/domain_step.h"

#include "base/text.h"
#include "domain/stage/ray_stages.h"
#include "domain/stage/stage_gmres.h"
#include "domain/stage/stage_kernels.h"
#include "mesh/node_average.h"
#include "time/implicit_step.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// The matrices and solvers for one length of step.
struct DomainStep {
  DomainStep(const StepSetting &setting, double length)
      : setting(setting), medium(setting.medium), length(length),
        table(sdirk_table(std::isinf(length) ? 1 : setting.order)),
        rate(1 / (table.diagonal * length)), iteration(medium, rate, setting.n_threads),
        gmres(iteration, setting.solver)
  {
    for (const auto &family : setting.sources.families)
      rays.push_back(std::make_unique<RayStages>(*family, iteration.coefficients, table, rate,
                                                 setting.solver.tolerance, setting.n_threads));
  }

  /// The work array holds g of the last stage and the kept changes of g, and then the same for each
  /// family of rays and for ρ.
  /// It has one pack to spare, so that g can be aligned. A steady solve needs no old g, and so it
  /// solves in the place of the state's.
  std::size_t n_work_states() const { return 1 + table.n_kept_changes(); }
  std::size_t size_of_work_g() const
  {
    return rate > 0 ? n_work_states() * medium.plan.layout.size() : 0;
  }
  std::size_t size_of_work_rays() const
  {
    std::size_t size = 0;
    for (const auto &family : rays)
      size += family->work_size();
    return size;
  }
  std::size_t work_size() const
  {
    return n_lanes + size_of_work_g() + size_of_work_rays() +
           n_work_states() * medium.grid.nodes.size();
  }
  std::vector<LoadValues> loads_at(const DomainLoads &loads, StartTime start) const
  {
    return start ? loads.of_step(*start, length, table.times)
                 : std::vector<LoadValues>(table.times.count);
  }

  const StepSetting setting;
  const DomainMedium &medium;
  const double length;
  const SdirkTable table;
  /// The rate 1/(d Δt) at which a stage forgets the state that it starts from.
  const double rate;
  StageIteration iteration;
  StageGmres gmres;
  std::vector<std::unique_ptr<RayStages>> rays;
};

double *aligned_for_packs(double *values)
{
  return values +
         (n_lanes - reinterpret_cast<std::uintptr_t>(values) / sizeof(double) % n_lanes) % n_lanes;
}

/// The stages of one step in two or three dimensions, by sweeps and GMRES.
class DomainStageSolver final : public StageSolver<double> {
public:
  DomainStageSolver(DomainStep &step, const BlockedState<double> &state, StartTime start,
                    double *work)
      : step(step), medium(step.medium), grid(medium.grid), state(state), start(start.value_or(0)),
        loads(step.loads_at(step.setting.sources.collided, start)),
        stage_g(aligned_for_packs(work)),
        stage_rho(stage_g + step.size_of_work_g() + step.size_of_work_rays()),
        solved_g(step.rate > 0 ? stage_g : state.blocks[0]),
        data{
            std::vector<double>(grid.n_points()), std::vector<double>(grid.n_points()), nullptr, {}}
  {
    double *work_of_rays = stage_g + step.size_of_work_g();
    for (const auto &family : step.rays) {
      family->begin_step(state.blocks[0], work_of_rays, step.loads_at(family->loads(), start));
      work_of_rays += family->work_size();
    }
  }

  void begin_first_stage(const double *factor) override
  {
    const std::size_t n_nodes = grid.nodes.size();
    const bool has_noise =
        std::any_of(factor, factor + n_nodes, [](double value) { return value != 1; });
    std::transform(factor, factor + n_nodes, state.rho, state.rho, std::multiplies<>());
    std::copy_n(state.rho, n_nodes, stage_rho);
    set_right_hand_side(nullptr, has_noise ? factor : nullptr);
    x = step.iteration.unknowns.of_state(state.rho, state.blocks[0]);
  }

  void begin_next_stage(const StageCombination &combination) override
  {
    const std::size_t n_nodes = grid.nodes.size();
    for (std::size_t node = 0; node < n_nodes; ++node)
      stage_rho[node] =
          combination.of(state.rho[node], stage_rho[node], stage_rho + n_nodes + node, n_nodes);
    set_right_hand_side(&combination, nullptr);
  }

  void solve(std::size_t stage) override
  {
    try {
      for (const auto &family : step.rays)
        family->solve(data);
      unsigned iterations = step.gmres.solve(x, data);
      if (step.rate == 0)
        iterations += step.gmres.resolve_small_values(x, data, step.setting.watched_nodes);
      SolveCounts &counts = step.setting.counts;
      counts = {counts.solves + 1, counts.iterations + iterations,
                std::max(counts.most, iterations)};
    } catch (const RunError &error) {
      throw RunError(concat(
          "the solve at t = ", start + step.table.times.fractions[stage] * step.length,
          " did not converge: ", error.what(), "; see Solver/Tolerance and Solver/PETSc options"));
    }
    // GMRES does not store g, so one more sweep does.
    step.iteration.sweep(x.data(), &data, solved_g);
    std::copy_n(x.begin(), grid.nodes.size(), stage_rho);
    grid.complete(stage_rho);
  }

  /// In a stage, the average of Πg at a node vanishes with the weights σ m. The state gets the same
  /// f, but split so that the average vanishes with the weights m, which makes ρ the density Πf.
  void end_step() override
  {
    const auto shifts =
        medium.epsilon > 0 ? mass_average_of_g() : std::vector<double>(grid.nodes.size());
    for (std::size_t node = 0; node < shifts.size(); ++node)
      state.rho[node] = stage_rho[node] + medium.epsilon * shifts[node];
    const StagePass pass = pass_over_g(shifts.data());
    workers().for_ranges(grid.n_cells(), [&](std::size_t first, std::size_t end) {
      kernels.end_step(pass, first, end);
    });
    for (const auto &family : step.rays)
      family->end_step();
  }

private:
  Workers &workers() const { return step.iteration.sweeper.workers; }

  StagePass pass_over_g(const double *at_nodes) const
  {
    StagePass pass = pass_over(grid, medium.plan, state.blocks[0], stage_g);
    pass.solved = solved_g;
    pass.at_nodes = at_nodes;
    return pass;
  }

  /// Fills `data` with q = rate f₀ + S. ρ of f₀ is in stage_rho, and its g is combined here.
  void set_right_hand_side(const StageCombination *combination, const double *noise_factor)
  {
    for (const auto &family : step.rays)
      family->begin_stage(combination, noise_factor);
    data.ray_moments.reset();
    data.returned.clear();
    data.loads = loads[combination != nullptr ? combination->stage : 0];
    const double *isotropic_source = data.loads.source_has_lanes ? nullptr : data.loads.source;
    StagePass pass = pass_over_g(noise_factor);
    pass.combination = combination;
    pass.scale = medium.epsilon * step.rate;
    pass.source = data.loads.source_has_lanes ? data.loads.source : nullptr;
    data.h = step.rate > 0 ? stage_g : pass.source;
    if (step.rate == 0)
      data.average = data.h != nullptr
                         ? medium.basis.moments_of(data.h, medium.plan.layout, 1).values
                         : std::vector<double>(grid.n_points());
    pass.averages = data.average.data();
    workers().for_ranges(grid.n_cells(), [&](std::size_t first, std::size_t end) {
      if (step.rate > 0)
        kernels.begin_stage(pass, first, end);
      for (std::size_t point = first * grid.per_cell; point < end * grid.per_cell; ++point) {
        data.isotropic[point] = step.rate * stage_rho[grid.node_of_point[point]] +
                                (isotropic_source != nullptr ? isotropic_source[point] : 0);
        data.average[point] += data.isotropic[point];
      }
    });
  }

  /// Πg of the last sweep, averaged over the cells at each node with the weights m.
  std::vector<double> mass_average_of_g() const
  {
    return continuous_average(grid, step.iteration.sweeper.moments().at_points(0));
  }

  DomainStep &step;
  const DomainMedium &medium;
  const DomainGrid &grid;
  const StageKernels &kernels = active_kernels<StageKernels>();
  const BlockedState<double> &state;
  const double start;
  const std::vector<LoadValues> loads;
  /// g and ρ of the last stage, each followed by its kept changes.
  double *const stage_g;
  double *const stage_rho;
  double *const solved_g;
  StageData data;
  /// The unknowns of GMRES. Each stage starts from those of the one before.
  std::vector<double> x;
};

} // namespace

Stepper<double> make_domain_stepper(const StepSetting &setting, double length)
{
  const DomainMedium &medium = setting.medium;
  const auto step = std::make_shared<DomainStep>(setting, length);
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
  // Only the error check of the variance uses batches, so their arrays are made at the first call.
  const StateLayout layout{medium.grid.nodes.size(), setting.sources.n_values(), 1};
  stepper.advance_batch = [layout, alone = stepper, batches = decltype(stepper.advance_batch)()](
                              const Batch &batch, StartTime start) mutable {
    if (!batches)
      batches = lane_by_lane(layout, alone);
    batches(batch, start);
  };
  return stepper;
}

} // namespace MicroMacro::internal
