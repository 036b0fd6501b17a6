#include "domain/stage/domain_step.h"

#include "base/text.h"
#include "domain/stage/stage_kernels.h"
#include "domain/stage/stage_operator.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// Euclidean, also where the squares would leave the range of a double.
template <typename Entry>
double norm_of(const Communicator &team, std::size_t size, Entry entry)
{
  double largest = 0;
  for (std::size_t k = 0; k < size; ++k)
    largest = std::max(largest, std::abs(entry(k)));
  largest = team.maximum(largest);
  const double scale = largest < 1e-290 ? 0 : 1 / largest;
  double sum = 0;
  for (std::size_t k = 0; k < size; ++k)
    sum += (scale * entry(k)) * (scale * entry(k));
  return largest * std::sqrt(team.sum(sum));
}

/// Factors stay small enough on a coarse mesh, and multigrid takes over on a fine or shared one.
bool is_worth_factoring(const DomainGrid &grid)
{
  return grid.team.size() == 1 && grid.nodes.size() < (grid.dimension == 2 ? 300'000 : 2500);
}

class DomainStep {
public:
  DomainStep(const DomainMedium &medium, const DomainLoads &loads, const SolverSettings &solver,
             double length, unsigned order, unsigned n_threads, SolveCounts &counts)
      : medium(medium), grid(medium.grid), loads(loads), counts(counts),
        tolerance(solver.tolerance), length(length),
        table(sdirk_table(std::isinf(length) ? 1 : order)), rate(1 / (table.diagonal * length)),
        stage(medium, rate, n_threads), settings(solver.petsc_options),
        diffusion(grid.team, stage.diffusion_matrix(), is_worth_factoring(grid), grid.dimension,
                  settings),
        gmres(grid.team, stage.size(), settings)
  {
    // With another preconditioner, the residual may say little about the error.
    if (settings.names_preconditioner())
      judge.emplace(grid.team, stage.diffusion_matrix(), is_worth_factoring(grid), grid.dimension,
                    no_settings);
  }

  std::size_t n_kept() const { return table.times.count > 2 ? table.times.count - 2 : 0; }
  std::size_t work_size() const
  {
    return n_lanes + (1 + n_kept()) * (grid.nodes.size() + medium.micro_size());
  }

  std::vector<LoadValues> loads_at(StartTime start) const
  {
    return start ? loads.of_step(*start, length, table.times)
                 : std::vector<LoadValues>(table.times.count);
  }

  void advance(const BlockedState<double> &state, const double *factor, StartTime start,
               double *work)
  {
    const auto stage_loads = loads_at(start);
    // The work holds g of the last stage and of those that are kept, aligned, and then their ρ.
    work += (n_lanes - reinterpret_cast<std::uintptr_t>(work) / sizeof(double) % n_lanes) % n_lanes;
    double *rho = work + (1 + n_kept()) * medium.micro_size();
    const bool has_noise =
        std::any_of(factor, factor + grid.nodes.size(), [](double value) { return value != 1; });
    std::transform(factor, factor + grid.nodes.size(), state.rho, state.rho, std::multiplies<>());
    StagePass pass{grid.per_cell,
                   medium.plan.n_packs(),
                   grid.node_of_point.data(),
                   medium.plan.weights.data(),
                   state.blocks[0],
                   reinterpret_cast<Lanes *>(work),
                   medium.micro_size() / n_lanes,
                   has_noise ? factor : nullptr};
    StageData data{
        std::vector<double>(grid.n_points()), std::vector<double>(grid.n_points()), work, {}};
    std::vector<double> x;
    for (std::size_t i = 0; i < table.times.count; ++i) {
      data.loads = stage_loads[i];
      combine_densities(i, state.rho, rho);
      gather_data(i, rho, pass, data);
      if (i == 0)
        x = stage.unknowns_of(state.rho, state.blocks[0]);
      solve(x, data, start.value_or(0) + table.times.fractions[i] * length);
      stage.sweep(x.data(), &data, true);
      std::copy_n(x.begin(), grid.nodes.size(), rho);
      grid.halo.fill(rho);
    }

    // The stages weigh Πg by σ. A state has the same f with ρ = Πf, averaged over the cells at a
    // node.
    const auto shifts =
        medium.epsilon > 0 ? stage.average_at_nodes() : std::vector<double>(grid.nodes.size());
    for (std::size_t node = 0; node < shifts.size(); ++node)
      state.rho[node] = rho[node] + medium.epsilon * shifts[node];
    pass.at_nodes = shifts.data();
    stage.on_threads(grid.n_cells(), [&](std::size_t first, std::size_t end) {
      kernels.end_step(pass, first, end);
    });
  }

private:
  /// Replaces ρ of the @p last stage by y + Σⱼ rᵢⱼ (Yⱼ − y).
  void combine_densities(std::size_t i, const double *y, double *last) const
  {
    const std::size_t size = grid.nodes.size();
    if (i == 0)
      std::copy_n(y, size, last);
    for (std::size_t k = 0; k < size && i > 0; ++k) {
      const double change = last[k] - y[k];
      last[k] = y[k] + table.recurrence[i][i - 1] * change;
      for (std::size_t j = 1; j < i; ++j)
        last[k] += table.recurrence[i][j - 1] * last[j * size + k];
      if (i <= n_kept())
        last[i * size + k] = change;
    }
  }

  void gather_data(std::size_t i, const double *rho, StagePass pass, StageData &data) const
  {
    const double *source = data.loads.source_has_lanes ? nullptr : data.loads.source;
    pass.stage = i;
    pass.recurrence = table.recurrence[i];
    pass.keeps_last = i <= n_kept();
    pass.scale = medium.epsilon * rate;
    pass.source = data.loads.source_has_lanes ? data.loads.source : nullptr;
    pass.averages = data.average.data();
    stage.on_threads(grid.n_cells(), [&](std::size_t first, std::size_t end) {
      kernels.begin_stage(pass, first, end);
      for (std::size_t point = first * grid.per_cell; point < end * grid.per_cell; ++point) {
        data.isotropic[point] =
            rate * rho[grid.node_of_point[point]] + (source != nullptr ? source[point] : 0);
        data.average[point] += data.isotropic[point];
      }
    });
  }

  void solve(std::vector<double> &x, const StageData &data, double time)
  {
    const Gmres::Operator apply = [&](const double *in, double *out) {
      stage.update(in, nullptr, diffusion, out);
      std::transform(out, out + x.size(), out, std::negate<>());
    };
    std::vector<double> change(x.size());
    const auto error_by = [&](const Preconditioner &preconditioner) {
      stage.update(x.data(), &data, preconditioner, change.data());
      return std::pair(
          norm_of(grid.team, x.size(), [&](std::size_t k) { return change[k]; }),
          norm_of(grid.team, x.size(), [&](std::size_t k) { return x[k] + change[k]; }));
    };
    try {
      unsigned iterations = 0;
      for (int attempt = 0; attempt < 4; ++attempt) {
        const auto [error, size] = error_by(diffusion);
        // Overflow is the caller's to report, with its time and realization.
        if (!std::isfinite(error))
          return std::fill(x.begin(), x.end(), NAN);
        if (error > 0 && (error > tolerance * size || attempt > 0 || judge)) {
          std::transform(change.begin(), change.end(), change.begin(),
                         [error = error](double value) { return value / error; });
          iterations +=
              gmres.solve(apply, change.data(),
                          std::clamp(tolerance * size / error, 1e-14, attempt > 0 ? 1e-3 : 0.5));
          for (std::size_t k = 0; k < x.size(); ++k)
            x[k] += error * change[k];
          settings.require_all_used();
        }
        // Options can make PETSc stop anywhere. And a solution that is far below its first estimate
        // needs more digits.
        const double reached = norm_of(grid.team, x.size(), [&](std::size_t k) { return x[k]; });
        if (settings.is_empty()
                ? reached > 0.03 * size || size == 0 || attempt > 1
                : error_by(judge ? *judge : diffusion).first <= 10 * tolerance * reached) {
          counts = {counts.solves + 1, counts.iterations + iterations,
                    std::max(counts.most, iterations)};
          return;
        }
      }
      throw RunError("the true residual stays above the tolerance");
    } catch (const RunError &error) {
      throw RunError(concat("the solve at t = ", time, " did not converge: ", error.what(),
                            "; see Solver/Tolerance and Solver/PETSc options"));
    }
  }

  const DomainMedium &medium;
  const DomainGrid &grid;
  const DomainLoads &loads;
  SolveCounts &counts;
  const double tolerance;
  const double length;
  const SdirkTable table;
  /// 1/(d Δt).
  const double rate;

  const StageKernels kernels = active_kernels<StageKernels>();
  StageOperator stage;
  const PetscSettings settings;
  const PetscSettings no_settings{""};
  const Preconditioner diffusion;
  std::optional<Preconditioner> judge;
  const Gmres gmres;
};

} // namespace

Stepper<double> make_domain_stepper(const DomainMedium &medium, const DomainLoads &loads,
                                    const SolverSettings &solver, double length, unsigned order,
                                    unsigned n_threads, SolveCounts &counts)
{
  const auto step =
      std::make_shared<DomainStep>(medium, loads, solver, length, order, n_threads, counts);
  Stepper<double> stepper{length,
                          step->work_size(),
                          std::vector(medium.grid.nodes.size(), 1.),
                          [step](const BlockedState<double> &state, const double *factor,
                                 StartTime start,
                                 double *work) { step->advance(state, factor, start, work); },
                          [step](double start) { step->loads_at(start); },
                          {}};
  // Only the estimate of the variance takes batches, and so their arrays are made when it does.
  const StateLayout layout{medium.grid.nodes.size(), medium.micro_size(), 1};
  stepper.advance_batch = [layout, alone = stepper, batches = decltype(stepper.advance_batch)()](
                              const Batch &batch, StartTime start) mutable {
    if (!batches)
      batches = lane_by_lane(layout, alone);
    batches(batch, start);
  };
  return stepper;
}

} // namespace MicroMacro::internal
