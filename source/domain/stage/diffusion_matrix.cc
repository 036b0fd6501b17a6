#include "domain/stage/diffusion_matrix.h"

#include "machine/keys.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The volume terms of one cell: α m + Σₖ Gₖᵀ Π(vₖ²)/(σ_transport m) Gₖ.
Matrix<double> cell_diffusion_matrix(const StageCoefficients &coefficients, std::size_t cell)
{
  const DomainGrid &grid = coefficients.medium.grid;
  const std::size_t size = grid.per_cell;
  const std::size_t n = grid.degree + 1;
  Matrix<double> local(size, size);
  // A row of Gₖ has entries only at the nodes on the lines through its own.
  std::vector<std::size_t> columns(grid.dimension * n);
  for (std::size_t a = 0, point = cell * size; a < size; ++a, ++point) {
    local(a, a) += coefficients.alpha[point] * grid.masses[point];
    for (std::size_t r = 0, stride = 1; r < grid.dimension; ++r, stride *= n)
      for (std::size_t i = 0; i < n; ++i)
        columns[r * n + i] = a + (i - a / stride % n) * stride;
    for (std::size_t k = 0; k < grid.dimension; ++k) {
      const double *row = &grid.shape(cell).gradient[(k * size + a) * columns.size()];
      const double weight = coefficients.medium.basis.squares[k + 1] /
                            (coefficients.transport[point] * grid.masses[point]);
      for (std::size_t i = 0; i < columns.size(); ++i)
        for (std::size_t j = 0; j < columns.size(); ++j)
          local(columns[i], columns[j]) += weight * row[i] * row[j];
    }
  }
  return local;
}

/// What this rank's cells and walls add to D, with rows and columns in its own numbers of the
/// nodes.
std::vector<MatrixEntry<double>> local_diffusion_entries(const StageCoefficients &coefficients)
{
  // On a box most entries are rounding errors, and would only fill the factors.
  constexpr double negligible = 1e-13;
  const DomainMedium &medium = coefficients.medium;
  const DomainGrid &grid = medium.grid;
  const auto row_scales = row_scales_of(medium);
  std::vector<MatrixEntry<double>> entries;
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    const Matrix<double> local = cell_diffusion_matrix(coefficients, cell);
    const std::uint32_t *nodes = &grid.node_of_point[cell * grid.per_cell];
    for (std::size_t a = 0; a < grid.per_cell; ++a)
      for (std::size_t b = 0; b < grid.per_cell; ++b)
        if (a == b || std::abs(local(a, b)) > negligible * std::abs(local(a, a)))
          entries.push_back({nodes[a], nodes[b], row_scales[nodes[a]] * local(a, b)});
  }
  for (const auto &wall : medium.plan.wall_points)
    if (const std::size_t node = grid.node_of_point[wall.point]; medium.is_open(wall)) {
      const double albedo = medium.condition(wall).albedo;
      entries.push_back({node, node, 2 * wall.half_range * (1 - albedo) / (1 + albedo)});
    }
  return entries;
}

} // namespace

std::vector<double> row_scales_of(const DomainMedium &medium)
{
  const DomainGrid &grid = medium.grid;
  std::vector<double> open_faces(grid.nodes.size());
  for (const auto &wall : medium.plan.wall_points)
    if (medium.is_open(wall) && (medium.epsilon > 0 || medium.condition(wall).albedo < 1))
      ++open_faces[grid.node_of_point[wall.point]];
  grid.halo.sum(open_faces.data());
  std::vector<double> scales(open_faces.size());
  for (std::size_t node = 0; node < scales.size(); ++node)
    scales[node] = open_faces[node] > 0 ? medium.epsilon : 1;
  return scales;
}

MatrixRows assemble_diffusion_matrix(const StageCoefficients &coefficients)
{
  const DomainGrid &grid = coefficients.medium.grid;
  const Halo &halo = grid.halo;
  MatrixRows rows{count_before(grid.team, halo.n_own), halo.n_own,
                  local_diffusion_entries(coefficients)};
  std::vector<double> global_rows(grid.nodes.size());
  std::iota(global_rows.begin(), global_rows.end(), rows.first);
  halo.fill(global_rows.data());

  // The entries in the rows of other ranks go to their owners.
  auto &entries = rows.entries;
  const auto n_own = std::partition(entries.begin(), entries.end(),
                                    [&](const auto &entry) { return entry.row < halo.n_own; }) -
                     entries.begin();
  std::vector<unsigned> owners;
  for (auto &entry : entries) {
    if (entry.row >= halo.n_own)
      owners.push_back(halo.owners[entry.row - halo.n_own]);
    entry.row = static_cast<std::size_t>(global_rows[entry.row]);
    entry.column = static_cast<std::size_t>(global_rows[entry.column]);
  }
  const auto arrived =
      Routes(grid.team, owners).send(std::vector(entries.begin() + n_own, entries.end()));
  entries.resize(n_own);
  entries.insert(entries.end(), arrived.begin(), arrived.end());
  return rows;
}

} // namespace MicroMacro::internal
