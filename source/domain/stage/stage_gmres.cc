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

/// The Euclidean norm over the team. It is scaled, since squares may leave the range of a double.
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

} // namespace

StageGmres::StageGmres(StageIteration &iteration, const SolverSettings &solver)
    : iteration(iteration), grid(iteration.coefficients.medium.grid), tolerance(solver.tolerance),
      settings(petsc_input_of(solver)), diffusion(iteration.diffusion, settings),
      gmres(grid.team, iteration.unknowns.size(), settings)
{
  if (grid.team.any(diffusion.is_customized()))
    reference_preconditioner.emplace(iteration.diffusion, no_settings);
}

StageGmres::Estimate StageGmres::estimate(const std::vector<double> &x, const StageData &data,
                                          const DiffusionSolver &preconditioner,
                                          std::vector<double> &change)
{
  iteration.update(x.data(), &data, preconditioner, change.data());
  return {norm_of(grid.team, x.size(), [&](std::size_t k) { return change[k]; }),
          norm_of(grid.team, x.size(), [&](std::size_t k) { return x[k] + change[k]; })};
}

/// Runs GMRES once, for the correction of @p x that brings its @p change, of norm @p error, to 0.
unsigned StageGmres::reduce_error(std::vector<double> &x, std::vector<double> &change, double error,
                                  double reduction)
{
  const Gmres::Operator apply = [&](const double *in, double *out) {
    iteration.update(in, nullptr, diffusion, out);
    std::transform(out, out + x.size(), out, std::negate<>());
  };
  // PETSc gets a right-hand side of norm 1, whatever the units.
  for (double &value : change)
    value /= error;
  const unsigned iterations = gmres.solve(apply, change.data(), reduction);
  for (std::size_t k = 0; k < x.size(); ++k)
    x[k] += error * change[k];
  settings.require_all_used();
  return iterations;
}

unsigned StageGmres::solve(std::vector<double> &x, const StageData &data)
{
  std::vector<double> change(x.size());
  unsigned iterations = 0;
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    const auto [error, size] = estimate(x, data, diffusion, change);
    if (!std::isfinite(error)) {
      std::fill(x.begin(), x.end(), NAN);
      return iterations;
    }
    if (error > 0 && (error > tolerance * size || attempt > 0 || reference_preconditioner))
      iterations +=
          reduce_error(x, change, error,
                       std::clamp(tolerance * size / error, greatest_reduction,
                                  attempt > 0 ? least_repeated_reduction : least_reduction));

    const double reached = norm_of(grid.team, x.size(), [&](std::size_t k) { return x[k]; });
    if (settings.is_empty()) {
      if (reached > least_share_of_expected_size * size || size == 0 || attempt > 1)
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

} // namespace MicroMacro::internal
