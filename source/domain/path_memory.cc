#include "domain/path_memory.h"

#include "problem/parameters.h"

namespace MicroMacro::internal {

double path_bytes_per_cell(const Problem &problem, const PathSizes &sizes)
{
  const unsigned dim = sizes.cells.dimension;
  const auto points = static_cast<double>(sizes.cells.n_nodes());
  const double nodes = sizes.cells.nodes_per_cell();
  // There are the state, the last stage, the kept changes of order 4, and half a copy for the
  // inverses.
  const double copies_of_g =
      (problem.time.order == 4 ? 5.5 : 2.5) + (problem.model.source.depends_on_velocity() ? 3 : 0);
  // Each length of step has its fields of moments at the points, and its diffusion matrix with
  // factors.
  const double per_length = points * 40 * (dim + 3) + nodes * (dim == 2 ? 1500 : 2500);
  if (problem.groups.library) {
    // A group adds its moments and unknowns, in each round that is remembered.
    const double per_group =
        points * (8 * sizes.lanes * (problem.time.steady ? 1.5 : copies_of_g) + 300);
    return 2000 + 1000 * points + noise_bytes_per_cell(sizes) +
           static_cast<double>(n_groups_of(problem)) *
               (per_group + sizes.n_lengths * per_length / 2);
  }
  // The grid, the plan of the sweeps and the medium take the fixed sizes for each cell and point.
  return 2000 + points * (8 * sizes.lanes * copies_of_g + 1000) + sizes.n_lengths * per_length +
         noise_bytes_per_cell(sizes);
}

double noise_bytes_per_cell(const PathSizes &sizes)
{
  // The table of the modes exists three times while it is made.
  return 3 * sizeof(double) * sizes.cells.nodes_per_cell() * sizes.n_modes;
}

} // namespace MicroMacro::internal
