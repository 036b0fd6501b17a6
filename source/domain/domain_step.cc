#include "domain/domain_step.h"

#include "base/text.h"
#include "domain/stage_operator.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// Euclidean, also where the squares would leave the range of a double.
template <typename Entry>
double norm_of(const Communicator &team, std::size_t size, Entry entry)
{
  double largest = 0;
  double sum = 0;
  for (std::size_t k = 0; k < size; ++k) {
    largest = std::max(largest, std::abs(entry(k)));
    sum += 0 * entry(k);
  }
  largest = team.maximum(largest);
  for (std::size_t k = 0; k < size && largest >= 1e-290; ++k)
    sum += (entry(k) / largest) * (entry(k) / largest);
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
    return (1 + n_kept()) * (grid.nodes.size() + medium.micro_size());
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
    const std::size_t n_nodes = grid.nodes.size();
    double *g = state.blocks[0];
    apply_noise(state.rho, g, factor);
    auto x = stage.unknowns_of(state.rho, g);
    // The work holds ρ and g of the last stage, and then of those that are kept.
    StageData data{{}, {}, work + n_nodes, {}};
    std::vector<double> averages;
    for (std::size_t i = 0; i < table.times.count; ++i) {
      combine(i, state.rho, work, 0, n_nodes, 1);
      combine(i, g, work, n_nodes, medium.micro_size(), medium.epsilon * rate);
      gather_data(work, stage_loads[i], data);
      solve(x, data, start.value_or(0) + table.times.fractions[i] * length);
      averages = stage.finish(x.data(), data);
      std::copy_n(x.begin(), n_nodes, work);
      grid.halo.fill(work);
    }
    store(work, averages, state.rho, g);
  }

private:
  void apply_noise(double *rho, double *g, const double *factor) const
  {
    if (std::all_of(factor, factor + grid.nodes.size(), [](double value) { return value == 1; }))
      return;
    for (std::size_t node = 0; node < grid.nodes.size(); ++node)
      rho[node] *= factor[node];
    for_each_pack(g, [&](std::size_t point, double *lanes) {
      for (std::size_t lane = 0; lane < n_lanes; ++lane)
        lanes[lane] *= factor[grid.node_of_point[point]];
    });
  }

  template <typename Visitor>
  void for_each_pack(double *g, Visitor visit) const
  {
    for (std::size_t first = 0; first < grid.n_points(); first += grid.per_cell)
      for (std::size_t pack = 0; pack < medium.plan.n_packs(); ++pack)
        for (std::size_t point = first; point < first + grid.per_cell; ++point, g += n_lanes)
          visit(point, g);
  }

  /// Replaces one part of the last stage by @p scale (y + Σⱼ rᵢⱼ (Yⱼ − y)).
  void combine(std::size_t i, const double *y, double *work, std::size_t first, std::size_t size,
               double scale) const
  {
    double *last = work + first;
    const std::size_t between = grid.nodes.size() + medium.micro_size();
    const double weight = i == 0 ? 0 : table.recurrence[i][i - 1];
    if (i == 0)
      std::transform(y, y + size, last, [scale](double value) { return scale * value; });
    for (std::size_t k = 0; k < size && i > 0; ++k) {
      const double change = last[k] - y[k];
      double sum = y[k] + weight * change;
      for (std::size_t j = 1; j < i; ++j)
        sum += table.recurrence[i][j - 1] * last[j * between + k];
      if (i <= n_kept())
        last[i * between + k] = change;
      last[k] = scale * sum;
    }
  }

  void gather_data(const double *rho, const LoadValues &values, StageData &data) const
  {
    data.loads = values;
    const bool is_isotropic = values.source != nullptr && !values.source_has_lanes;
    if (values.source != nullptr && values.source_has_lanes)
      std::transform(data.h, data.h + medium.micro_size(), values.source, data.h, std::plus<>());
    data.average = medium.moments_of(data.h, 1);
    data.isotropic.resize(grid.n_points());
    for (std::size_t point = 0; point < grid.n_points(); ++point) {
      data.isotropic[point] =
          rate * rho[grid.node_of_point[point]] + (is_isotropic ? values.source[point] : 0);
      data.average[point] += data.isotropic[point];
    }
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

  /// The stages weigh Πg by σ. A state has the same f with ρ = Πf, averaged over the cells at a
  /// node.
  void store(const double *last, const std::vector<double> &averages, double *rho, double *g) const
  {
    std::vector<double> shifts(grid.nodes.size());
    for (std::size_t point = 0; point < grid.n_points() && medium.epsilon > 0; ++point)
      shifts[grid.node_of_point[point]] += grid.masses[point] * averages[point];
    grid.halo.sum(shifts.data());
    for (std::size_t node = 0; node < shifts.size(); ++node) {
      shifts[node] /= grid.node_masses[node];
      rho[node] = last[node] + medium.epsilon * shifts[node];
    }
    const double *from = last + shifts.size();
    for_each_pack(g, [&](std::size_t point, double *lanes) {
      const double shift = shifts[grid.node_of_point[point]];
      for (std::size_t lane = 0; lane < n_lanes; ++lane)
        lanes[lane] = *from++ - shift;
    });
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
  const Layout layout{medium.grid.nodes.size(), medium.micro_size(), 1};
  stepper.advance_batch = [layout, alone = stepper, batches = decltype(stepper.advance_batch)()](
                              const Batch &batch, StartTime start) mutable {
    if (!batches)
      batches = lane_by_lane(layout, alone);
    batches(batch, start);
  };
  return stepper;
}

} // namespace MicroMacro::internal
