#include "domain/stage/two_level_diffusion.h"

#include "domain/stage/diffusion_solver.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// Above this condition number, the steps cost more than PETSc's solvers on the whole matrix do.
constexpr double most_condition = 300;

} // namespace

TwoLevelDiffusion::TwoLevelDiffusion(const DiffusionOperator &diffusion,
                                     const PetscSettings &settings)
    : diffusion(diffusion), grid(diffusion.grid),
      jacobi_weights(grid.nodes.size()), system{grid.team,
                                                [this](const auto &x, auto &result) {
                                                  this->diffusion.multiply(x, wall_factor, result);
                                                },
                                                [this](const auto &x, auto &result) {
                                                  precondition(x, result);
                                                }}
{
  // The weight puts the rough modes of Jacobi's method around 1, where the corners put the others.
  constexpr double jacobi_weight = 0.8;
  // After a short step the removal is a fair share of the diagonal, and no error is smooth.
  constexpr double fair_share = 0.1;
  const DiffusionDiagonal diagonal(diffusion);
  scale_walls(diagonal);
  bool needs_corners = false;
  for (std::size_t node = 0; node < grid.halo.n_own; ++node)
    if (!grid.hanging.hangs(node)) {
      jacobi_weights[node] = jacobi_weight / (diagonal.removal[node] + diagonal.gradients[node] +
                                              wall_factor * diagonal.walls[node]);
      needs_corners =
          needs_corners || diagonal.removal[node] < fair_share * diagonal.gradients[node];
    }
  if (grid.team.any(needs_corners)) {
    const auto &corners = coarse.emplace(grid).corners;
    on_corners.emplace(grid.team, assemble_symmetric_matrix(diffusion, true, corners, wall_factor),
                       is_worth_factoring(grid, corners.size()), grid.dimension, settings);
  }
  choose_steps();
}

/// Chebyshev's iteration needs a symmetric D, so the rows of the walls are divided by ε again. A
/// smaller ε than one that already makes them a boundary condition, to twelve digits, is raised.
void TwoLevelDiffusion::scale_walls(const DiffusionDiagonal &diagonal)
{
  double least_share = HUGE_VAL;
  for (std::size_t node = 0; node < grid.halo.n_own; ++node)
    if (diagonal.walls[node] > 0)
      least_share = std::min(least_share, diagonal.walls[node] /
                                              (diagonal.removal[node] + diagonal.gradients[node]));
  wall_factor =
      1 / std::max(diffusion.coefficients.medium.epsilon, 1e-12 * grid.team.minimum(least_share));
  unscaling.resize(grid.nodes.size());
  for (std::size_t node = 0; node < grid.halo.n_own; ++node)
    if (!grid.hanging.hangs(node))
      unscaling[node] = diagonal.walls[node] > 0 ? wall_factor : 1 / diffusion.row_scales[node];
}

void TwoLevelDiffusion::choose_steps()
{
  // In cells of 1.5 to 3 mean free paths, a single step already costs 14 iterations for 10.
  constexpr double thin = 2;
  const Span thickness = diffusion.coefficients.thickness_of_cells();
  // An anisotropic kernel feeds the gradient of the correction back, so its rough part counts too.
  const bool is_anisotropic = diffusion.coefficients.medium.is_anisotropic;
  if (thickness.high < thin && on_corners && !is_anisotropic)
    return;
  // The residual is random, but the same on any partition.
  std::vector<double> residual(grid.nodes.size());
  for (std::size_t node = 0; node < grid.halo.n_own; ++node)
    if (const auto number = static_cast<double>(grid.node_numbers.numbers[node]);
        jacobi_weights[node] > 0)
      residual[node] = std::remainder(1e4 * std::sin(number), 1.) / std::sqrt(jacobi_weights[node]);
  bounds = estimate_spectrum(system, residual, most_condition);
  // With an exact D⁻¹, an iteration leaves about 0.35/√thickness of the error, and at most a
  // quarter. A better inverse than that gains nothing.
  if (is_effective())
    n_steps = bounds.steps_for(std::clamp(0.35 / std::sqrt(thickness.low), 1e-6, 0.25));
}

bool TwoLevelDiffusion::is_effective() const
{
  return bounds.condition() < most_condition;
}

void TwoLevelDiffusion::precondition(const std::vector<double> &residual,
                                     std::vector<double> &result) const
{
  std::transform(residual.begin(), residual.end(), jacobi_weights.begin(), result.begin(),
                 std::multiplies<>());
  if (!coarse || !on_corners)
    return;
  auto unknowns = coarse->restricted(residual);
  on_corners->apply(unknowns.data());
  coarse->add_interpolated(unknowns, result);
}

void TwoLevelDiffusion::apply(double *x) const
{
  std::vector<double> values(grid.nodes.size());
  std::transform(unscaling.begin(), unscaling.end(), x, values.begin(), std::multiplies<>());
  if (n_steps == 0)
    precondition(std::vector(values), values);
  else
    chebyshev_solve(system, bounds, n_steps, values);
  std::copy(values.begin(), values.end(), x);
}

} // namespace MicroMacro::internal
