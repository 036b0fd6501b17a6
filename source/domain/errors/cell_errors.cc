#include "domain/errors/cell_errors.h"

#include "algebra/quadrature.h"
#include "domain/errors/importance.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The root mean square of the highest Legendre mode of a @p field along each axis of each cell.
/// For simplices it is that of all beyond the linear part.
std::vector<CellError> roughness_of(const DomainGrid &grid, const std::vector<double> &field)
{
  const ReferenceCell &element = grid.element;
  const std::size_t per_line = grid.degree + 1;
  // A field that is even or odd in a cell lacks every second mode, so the one before counts a
  // little too.
  constexpr double share_of_lower_mode = 0.03;
  std::vector<std::vector<double>> modes;
  for (const double x : element.line_nodes)
    modes.push_back(legendre_values(per_line, 2 * x - 1));
  std::vector<std::vector<double>> corner_shares;
  for (const Position &node : element.nodes)
    corner_shares.push_back(element.corner_shapes_at(node));

  std::vector<CellError> all(grid.n_cells());
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    const auto value = [&](std::size_t a) {
      return field[grid.node_of_point[cell * grid.per_cell + a]];
    };
    for (std::size_t a = 0; a < grid.per_cell && element.is_simplex; ++a) {
      double rest = value(a);
      for (std::size_t corner = 0; corner < element.corners.size(); ++corner)
        rest -= corner_shares[a][corner] * value(element.corners[corner]);
      all[cell][0] = std::hypot(all[cell][0], std::sqrt(element.weights[a]) * rest);
    }
    for (std::size_t r = 0, stride = 1; r < grid.dimension && !element.is_simplex;
         ++r, stride *= per_line)
      for (std::size_t first = 0; first < grid.per_cell; ++first) {
        if (first / stride % per_line != 0)
          continue;
        double highest = 0;
        double lower = 0;
        for (std::size_t i = 0; i < per_line; ++i) {
          highest += element.line_weights[i] * modes[i][grid.degree] * value(first + i * stride);
          lower += element.line_weights[i] * modes[i][grid.degree - 1] * value(first + i * stride);
        }
        const double share = std::sqrt(element.weights[first] / element.line_weights[0]);
        all[cell][r] =
            std::hypot(all[cell][r], share * highest, share * share_of_lower_mode * lower);
      }
  }
  return all;
}

double volume_of(const DomainGrid &grid, std::size_t cell)
{
  const auto &masses = grid.shape(cell).masses;
  return std::accumulate(masses.begin(), masses.end(), 0.);
}

/// The rate at which the equation changes a rough part along axis @p r of a cell: by streaming
/// where the cell is thin, by diffusion where it is thick, and by absorption.
double rate_in_cell(const DomainMedium &medium, std::size_t cell, std::size_t r)
{
  const DomainGrid &grid = medium.grid;
  const std::size_t first = cell * grid.per_cell;
  // A rough part varies over about the distance between two nodes.
  const double length =
      length_of(grid.points[first + grid.element.corners[1U << r]] - grid.points[first]) /
      grid.degree;
  double transport = 0;
  double absorption = 0;
  for (std::size_t a = 0; a < grid.per_cell; ++a) {
    transport -=
        grid.element.weights[a] * medium.scattering[first + a] * medium.eigenvalues(first + a)[1];
    absorption += grid.element.weights[a] * std::abs(medium.net_absorption(first + a));
  }
  return absorption + 1 / (length * (medium.epsilon + transport * length));
}

std::vector<CellError> errors_by_importance(const Domain &domain, std::vector<CellError> errors,
                                            const std::vector<double> &importance)
{
  // Particles that cross a cell aslant tie its axes together by about this share.
  constexpr double share_of_other_axes = 0.1;
  const auto of_importance = roughness_of(domain.grid, importance);
  for (std::size_t cell = 0; cell < errors.size(); ++cell)
    for (std::size_t r = 0; r < (domain.grid.element.is_simplex ? 1 : domain.grid.dimension); ++r)
      errors[cell][r] *=
          volume_of(domain.grid, cell) * rate_in_cell(domain.coefficients(), cell, r) *
          (of_importance[cell][r] + share_of_other_axes * length_of(of_importance[cell]));
  return errors;
}

/// Adds the shares of one output time. They are squares if the L² norm is at stake. The cells of
/// the probes get as much as all others, since a probe sees their roughness directly.
void add_errors_of_time(const Domain &domain, std::vector<CellError> roughness, bool are_squared,
                        double weight, std::vector<CellError> &errors)
{
  const DomainGrid &grid = domain.grid;
  double largest = 0;
  for (const CellError &of_cell : roughness)
    largest = std::max(largest, length_of(of_cell));
  if (!(largest > 0))
    return;
  std::vector<std::size_t> probed;
  if (const auto &probes = domain.problem().detectors.probes; !probes.empty() && !are_squared) {
    const Locator locator(grid);
    for (const Position &probe : probes)
      for (const auto &found : locator.cells_at(probe, 1e-6))
        probed.push_back(found.first);
  }
  for (const std::size_t cell : probed)
    if (const double size = length_of(roughness[cell]); size > 0)
      for (std::size_t r = 0; r < grid.dimension; ++r)
        errors[cell][r] += weight / static_cast<double>(probed.size()) * roughness[cell][r] / size;

  double sum = 0;
  for (std::size_t cell = 0; cell < roughness.size(); ++cell)
    for (double &part : roughness[cell])
      sum += part = volume_of(grid, cell) * std::pow(part / largest, are_squared ? 2 : 1);
  for (std::size_t cell = 0; cell < roughness.size(); ++cell)
    errors[cell] += weight / sum * roughness[cell];
}

} // namespace

std::vector<CellError> domain_cell_errors(const MeshEvidence &evidence, const Interrupt &interrupt)
{
  const auto &domain = dynamic_cast<const Domain &>(*evidence.trial.discretization);
  const DomainGrid &better_grid =
      dynamic_cast<const Domain &>(*evidence.better.discretization).grid;
  // Simplices are compared with other cells, and so must tell by their own roughness.
  const bool has_same_cells = better_grid.n_cells() == domain.grid.n_cells();
  const auto roughness_at = [&](std::size_t time) {
    return has_same_cells ? roughness_of(better_grid, evidence.better.means[time].density)
                          : roughness_of(domain.grid, evidence.trial.means[time].density);
  };
  const Differences &errors = evidence.errors;
  const bool is_in_field = errors.of_field >= errors.worst() && !has_singular_density(domain);
  if (evidence.importance != nullptr && !evidence.importance->empty())
    return errors_by_importance(domain, roughness_at(1), *evidence.importance);
  if (evidence.importance == nullptr && domain.problem().time.steady && !is_in_field)
    return errors_by_importance(domain, roughness_at(1),
                                importance_of(domain, goal_weights(evidence), interrupt).density);
  std::vector<CellError> shares(domain.grid.n_cells());
  // The error of a time was also made at those before it.
  for (std::size_t time = errors.at_times.size(); time > 0; --time)
    add_errors_of_time(domain, roughness_at(time), is_in_field,
                       *std::max_element(errors.at_times.begin() + time - 1, errors.at_times.end()),
                       shares);
  return shares;
}

} // namespace MicroMacro::internal
