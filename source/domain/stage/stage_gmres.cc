#include "domain/stage/stage_gmres.h"

#include "problem/parameters.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// GMRES is started at most this often, each time from the error that the last run left.
constexpr int most_attempts = 4;
/// The bounds on the reduction that one run of GMRES is asked for. Rounding allows no more than the
/// first. A repeated run asks for at least the third, since its estimate has just proved wrong.
constexpr double greatest_reduction = 1e-14;
constexpr double least_reduction = 0.5;
constexpr double least_repeated_reduction = 1e-3;
/// The tolerance is relative to the solution, whose size is first taken from one iteration. If the
/// solution turns out smaller than this share of that, it is short of digits and is solved again.
constexpr double least_share_of_expected_size = 0.03;
/// By this factor, the error that is measured after a solve with options may exceed the tolerance.
constexpr double slack_of_measured_error = 10;

/// A value that is below this share of the largest has lost too many digits to the tolerance.
constexpr double least_share_with_digits = 1e-3;

} // namespace

bool ErrorOfStage::needs_reduction(double tolerance, int attempt) const
{
  return error > 0 && std::isfinite(error) && (error > tolerance * size || attempt > 0);
}

double ErrorOfStage::reduction(double tolerance, int attempt) const
{
  return std::clamp(tolerance * size / error, greatest_reduction,
                    attempt > 0 ? least_repeated_reduction : least_reduction);
}

bool ErrorOfStage::lacks_digits(double reached, int attempt) const
{
  return reached <= least_share_of_expected_size * size && size > 0 && attempt <= 1;
}

StageGmres::StageGmres(StageIteration &iteration, const SolverSettings &solver,
                       bool follows_batches)
    : iteration(iteration), grid(iteration.coefficients.medium.grid), tolerance(solver.tolerance),
      settings(petsc_input_of(solver)), diffusion(iteration.diffusion, settings, follows_batches),
      gmres(grid.team, iteration.unknowns.size(), settings)
{
  if (grid.team.any(diffusion.is_customized()))
    reference_preconditioner.emplace(iteration.diffusion, no_settings);
}

ErrorOfStage StageGmres::estimate(const std::vector<double> &x, const StageData &data,
                                  const DiffusionSolver &preconditioner,
                                  std::vector<double> &change)
{
  iteration.update(x.data(), &data, preconditioner, change.data());
  std::vector<double> next(x.size());
  std::transform(x.begin(), x.end(), change.begin(), next.begin(), std::plus<>());
  return {norm_over(grid.team, change), norm_over(grid.team, next)};
}

/// Runs GMRES once, for the correction of @p x that brings its @p change, of norm @p error, to 0.
/// If there are @p scales, the change and its norm are in units of these.
unsigned StageGmres::reduce_error(std::vector<double> &x, std::vector<double> &change, double error,
                                  double reduction, const std::vector<double> &scales)
{
  std::vector<double> scaled(scales.size());
  const Gmres::Operator apply = [&](const double *in, double *out) {
    std::transform(scales.begin(), scales.end(), in, scaled.begin(), std::multiplies<>());
    iteration.update(scales.empty() ? in : scaled.data(), nullptr, diffusion, out);
    std::transform(out, out + x.size(), out, std::negate<>());
    std::transform(out, out + scales.size(), scales.begin(), out, std::divides<>());
  };
  // PETSc gets a right-hand side of norm 1, whatever the units.
  for (double &value : change)
    value /= error;
  const unsigned iterations = gmres.solve(apply, change.data(), reduction);
  for (std::size_t k = 0; k < x.size(); ++k)
    x[k] += error * change[k] * (scales.empty() ? 1 : scales[k]);
  settings.require_all_used();
  return iterations;
}

unsigned StageGmres::solve(std::vector<double> &x, const StageData &data)
{
  std::vector<double> change(x.size());
  unsigned iterations = 0;
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    const ErrorOfStage first = estimate(x, data, diffusion, change);
    if (!std::isfinite(first.error)) {
      std::fill(x.begin(), x.end(), NAN);
      return iterations;
    }
    if (first.needs_reduction(tolerance, attempt) || (first.error > 0 && reference_preconditioner))
      iterations += reduce_error(x, change, first.error, first.reduction(tolerance, attempt));

    const double reached = norm_over(grid.team, x);
    if (settings.is_empty()) {
      if (!first.lacks_digits(reached, attempt))
        return iterations;
      continue;
    }
    // Options can make PETSc stop anywhere, so the error is measured again.
    const DiffusionSolver &reference =
        reference_preconditioner ? *reference_preconditioner : diffusion;
    if (estimate(x, data, reference, change).error <= slack_of_measured_error * tolerance * reached)
      return iterations;
  }
  throw RunError("the true residual stays above the tolerance");
}

/// For each of the unknowns @p x, the largest size of ρ in its cell.
std::vector<double> StageGmres::scales_of(const std::vector<double> &x) const
{
  std::vector<double> density(x.begin(), x.begin() + grid.nodes.size());
  grid.complete(density.data());
  std::vector<double> of_cells(grid.n_cells());
  for (std::size_t point = 0; point < grid.n_points(); ++point)
    of_cells[point / grid.per_cell] =
        std::max(of_cells[point / grid.per_cell], std::abs(density[grid.node_of_point[point]]));
  return iteration.unknowns.spread_from_cells(of_cells);
}

unsigned StageGmres::resolve_small_values(std::vector<double> &x, const StageData &data,
                                          const std::vector<std::vector<std::size_t>> &watched)
{
  // Each pass reaches this much further down, and all of them reach 1e-40.
  constexpr double reach_of_pass = 1e-5;
  constexpr int most_passes = 8;
  const double reduction = std::min(tolerance, SolverSettings().tolerance);
  const double aim = reduction * std::sqrt(grid.node_numbers.count);
  unsigned iterations = 0;
  double level = 0;
  for (int pass = 0; pass < most_passes; ++pass) {
    auto scales = scales_of(x);
    if (pass == 0)
      level =
          grid.team.maximum(*std::max_element(scales.begin(), scales.begin() + grid.nodes.size()));
    double darkest = level;
    for (const auto &nodes : watched) {
      double size = 0;
      for (const std::size_t node : nodes)
        size = std::max(size, scales[node]);
      size = grid.team.maximum(size);
      darkest = size > 0 ? std::min(darkest, size) : darkest;
    }
    if (!(darkest < least_share_with_digits * level))
      break;
    level = std::max(darkest, reach_of_pass * level);
    for (double &scale : scales)
      scale = std::max(scale, level);
    std::vector<double> change(x.size());
    iteration.update(x.data(), &data, diffusion, change.data());
    std::transform(change.begin(), change.end(), scales.begin(), change.begin(), std::divides<>());
    try {
      if (const double error = norm_over(grid.team, change); error > aim)
        iterations += reduce_error(
            x, change, error, std::clamp(aim / error, greatest_reduction, least_reduction), scales);
    } catch (const RunError &) {
      // The solution still meets the tolerance, and the error check shows the digits that it lacks.
      break;
    }
  }
  return iterations;
}

} // namespace MicroMacro::internal
