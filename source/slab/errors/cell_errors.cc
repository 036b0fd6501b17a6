#include "slab/errors/cell_errors.h"

#include "slab/slab.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

std::vector<double> slab_cell_errors(const Trial &trial, const Trial &better)
{
  const Slab &slab = dynamic_cast<const Slab &>(*trial.discretization);
  const SlabGrid &grid = slab.assembly.grid();
  const SlabGrid &fine = dynamic_cast<const Slab &>(*better.discretization).assembly.grid();
  const QuadratureRule unit = gauss_rule(grid.degree + 4);
  const auto value = [](const SlabGrid &on, const std::vector<double> &density, double x) {
    const std::size_t cell = on.cell_at(x);
    const auto shapes = on.shapes_at(cell, x);
    return std::inner_product(shapes.begin(), shapes.end(), density.begin() + cell * on.degree, 0.);
  };
  std::vector<bool> has_probe(grid.n_cells());
  for (const auto &probe : slab.problem().detectors.probes)
    for (const double side : {-1e-13, 1e-13})
      has_probe[grid.cell_at(probe[0] + side * grid.length())] = true;

  const auto differences = mean_differences(trial, better);
  const double worst = *std::max_element(differences.begin(), differences.end());
  std::vector<double> errors(grid.n_cells());
  for (std::size_t k = 1; k < better.means.size(); ++k) {
    const auto &density = better.means[k].density;
    const double largest = std::max(*std::max_element(density.begin(), density.end()),
                                    -*std::min_element(density.begin(), density.end()));
    // Output times with a small part of the worst difference do not mark cells.
    if (differences[k - 1] < worst / 30 || !(largest > 0))
      continue;
    double size = 0;
    for (std::size_t i = 0; i < fine.nodes.size(); ++i)
      size += fine.node_masses[i] * std::pow(density[i] / largest, 2);
    for (std::size_t c = 0; c < grid.n_cells(); ++c) {
      const Span cell = grid.cell_span(c);
      std::array<double, 3> sums{};
      for (std::size_t q = 0; q < unit.size(); ++q) {
        const double x = cell.low + cell.width() * unit.points[q];
        const double difference =
            (value(grid, trial.means[k].density, x) - value(fine, density, x)) / largest;
        sums = {sums[0] + unit.weights[q] * difference * difference,
                sums[1] + unit.weights[q] * difference,
                sums[2] + unit.weights[q] * difference * (2 * unit.points[q] - 1)};
      }
      // This is the mean square that is left after the constant and the linear part are taken out.
      const double rough = std::max(0., sums[0] - sums[1] * sums[1] - 3 * sums[2] * sums[2]);
      const double local = std::sqrt(
          rough * (has_probe[c] ? std::max(cell.width() / size, 1.) : cell.width() / size));
      errors[c] = std::max(errors[c], local + 10 * rough);
    }
  }
  return errors;
}

} // namespace MicroMacro::internal
