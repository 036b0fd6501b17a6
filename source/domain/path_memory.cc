#include "domain/path_memory.h"

#include <micromacro/schemes/problem.h>

#include <cmath>

namespace MicroMacro::internal {

double path_bytes_per_cell(const Problem &problem, const PathSizes &sizes)
{
  const unsigned dim = sizes.dimension;
  const double points = std::pow(sizes.degree + 1, dim);
  const double nodes = std::pow(sizes.degree, dim);
  const double copies_of_g =
      (problem.time.order == 4 ? 5.5 : 2.5) + (problem.model.source.depends_on_velocity() ? 3 : 0);
  const double per_length = points * 40 * (dim + 3) + nodes * (dim == 2 ? 1500 : 2500);
  return 2000 + points * (8 * sizes.lanes * copies_of_g + 1000) + sizes.n_lengths * per_length +
         24 * nodes * sizes.n_modes;
}

} // namespace MicroMacro::internal
