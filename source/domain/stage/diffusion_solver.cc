#include "domain/stage/diffusion_solver.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

bool suits_two_levels(const DiffusionOperator &diffusion)
{
  const DomainGrid &grid = diffusion.grid;

  // Such thick cells need over eight steps of the two levels. Factors that serve many stages are
  // faster.
  constexpr double very_thick = 1000;
  if (!diffusion.coefficients.is_steady && is_worth_factoring(grid, grid.nodes.size()) &&
      diffusion.coefficients.thickness_of_cells().low > very_thick)
    return false;
  // Where the medium multiplies, D need not be positive definite.
  const auto &alpha = diffusion.coefficients.alpha;
  return has_many_nodes(grid) &&
         grid.team.minimum(*std::min_element(alpha.begin(), alpha.end())) >= 0;
}

} // namespace

bool has_many_nodes(const DomainGrid &grid)
{
  // Up to these numbers of nodes, the exact factors cost no more.
  return grid.degree > 1 && grid.node_numbers.count >= (grid.dimension == 2 ? 10'000 : 2500);
}

bool is_worth_factoring(const DomainGrid &grid, std::size_t n_rows)
{
  return grid.team.size() == 1 && n_rows < (grid.dimension == 2 ? 300'000 : 2500);
}

DiffusionSolver::DiffusionSolver(const DiffusionOperator &diffusion, const PetscSettings &settings,
                                 bool is_exact)
{
  const DomainGrid &grid = diffusion.grid;
  if (is_exact) {
    assembled.emplace(SparseMatrix(grid.team, assemble_diffusion_matrix(diffusion), settings),
                      false, true, grid.dimension);
    return;
  }
  if (settings.are_all_for_gmres() && suits_two_levels(diffusion) &&
      two_levels.emplace(diffusion, settings).is_effective())
    return;
  two_levels.reset();
  assembled.emplace(grid.team, assemble_diffusion_matrix(diffusion),
                    is_worth_factoring(grid, grid.nodes.size()), grid.dimension, settings);
}

} // namespace MicroMacro::internal
