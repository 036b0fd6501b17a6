#include "domain/stage/diffusion_matrix.h"

#include "machine/keys.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace MicroMacro::internal {
namespace {

/// Some functions in a cell, each of which belongs to one of its nodes, and their gradients.
class CellFunctions {
public:
  /// The shape functions of the element, or with @p only_corners those of degree 1.
  CellFunctions(const DiffusionOperator &diffusion, bool only_corners)
      : diffusion(diffusion), grid(diffusion.grid), nodes(grid.element.corners),
        at_nodes(grid.per_cell), gradients(grid.dimension * grid.per_cell)
  {
    if (!only_corners) {
      nodes.resize(grid.per_cell);
      std::iota(nodes.begin(), nodes.end(), 0);
    }
    values = Matrix<double>(nodes.size(), grid.per_cell);
    for (std::size_t a = 0; a < grid.per_cell; ++a) {
      const auto of_corners = grid.element.corner_shapes_at(grid.element.nodes[a]);
      for (std::size_t b = 0; b < nodes.size(); ++b)
        if ((values(b, a) = only_corners ? of_corners[b] : a == b ? 1 : 0) != 0)
          at_nodes[a].terms.emplace_back(b, values(b, a));
    }
  }

  /// Calls @p visit on each cell. Congruent cells follow each other, and share their gradients.
  template <typename Visit>
  void for_each_cell(const Visit &visit)
  {
    std::size_t shape = SIZE_MAX;
    for (const std::size_t cell : ascending_order(grid.shape_of_cell)) {
      if (std::exchange(shape, grid.shape_of_cell[cell]) != grid.shape_of_cell[cell])
        differentiate(shape);
      visit(cell);
    }
  }

  /// D has a term weight · row · rowᵀ for each derivative at each point of the present cell. This
  /// calls @p visit with each weight and row.
  template <typename Visit>
  void for_each_gradient(std::size_t cell, const Visit &visit) const
  {
    for (std::size_t k = 0; k < grid.dimension; ++k)
      for (std::size_t a = 0; a < grid.per_cell; ++a)
        visit(diffusion.of_axis()[k] * diffusion.conductances[cell * grid.per_cell + a],
              gradients[k * grid.per_cell + a]);
  }

  std::size_t grid_node(std::size_t cell, std::size_t function) const
  {
    return grid.node_of_point[cell * grid.per_cell + nodes[function]];
  }

  const DiffusionOperator &diffusion;
  const DomainGrid &grid;
  /// The node of the cell that each function belongs to.
  std::vector<std::uint32_t> nodes;
  /// For each node of the cell, the functions that are not 0 there.
  std::vector<NodeWeights> at_nodes;

private:
  void differentiate(std::size_t shape)
  {
    for (NodeWeights &row : gradients)
      row.terms.clear();
    std::vector<double> column(gradients.size());
    for (std::size_t b = 0; b < nodes.size(); ++b) {
      diffusion.coefficients.medium.operators.gradient_in_shape(shape, &values(b, 0),
                                                                column.data());
      for (std::size_t row = 0; row < column.size(); ++row)
        if (column[row] != 0)
          gradients[row].terms.emplace_back(b, column[row]);
    }
  }

  Matrix<double> values;
  /// The rows of Gₖ times the functions, by (k, node).
  std::vector<NodeWeights> gradients;
};

/// Collects the entries of this rank's cells and walls, in its own numbers of the nodes.
class EntryList {
public:
  explicit EntryList(const HangingNodes &hanging) : hanging(hanging) {}

  void add_cells(CellFunctions &functions)
  {
    // On a box most entries are rounding errors, and would only fill the factors.
    constexpr double negligible = 1e-13;
    const DomainGrid &grid = functions.grid;
    const std::size_t size = functions.nodes.size();
    Matrix<double> local(size, size);
    const auto add_square = [&](double weight, const NodeWeights &row) {
      for (const auto &[a, of_a] : row.terms)
        for (const auto &[b, of_b] : row.terms)
          local(a, b) += weight * of_a * of_b;
    };
    functions.for_each_cell([&](std::size_t cell) {
      std::fill(local.entries.begin(), local.entries.end(), 0.);
      functions.for_each_gradient(cell, add_square);
      for (std::size_t a = 0, point = cell * grid.per_cell; a < grid.per_cell; ++a, ++point)
        add_square(functions.diffusion.coefficients.alpha[point] * grid.masses[point],
                   functions.at_nodes[a]);
      for (std::size_t a = 0; a < size; ++a)
        for (std::size_t b = 0; b < size; ++b)
          if (a == b || std::abs(local(a, b)) >
                            negligible * std::min(std::abs(local(a, a)), std::abs(local(b, b))))
            add(functions.grid_node(cell, a), functions.grid_node(cell, b), local(a, b));
    });
  }

  void add_walls(const CellFunctions &functions, double factor)
  {
    const std::size_t per_cell = functions.grid.per_cell;
    for (const auto &[row, column, value] : functions.diffusion.wall_entries)
      for (const auto &[a, of_a] : functions.at_nodes[row % per_cell].terms)
        for (const auto &[b, of_b] : functions.at_nodes[column % per_cell].terms)
          add(functions.grid_node(row / per_cell, a), functions.grid_node(row / per_cell, b),
              factor * of_a * value * of_b);
  }

  std::vector<MatrixEntry<double>> entries;

private:
  void add(std::size_t row, std::size_t column, double value)
  {
    hanging.for_each_master(row, [&](std::size_t i, double of_row) {
      hanging.for_each_master(column, [&](std::size_t j, double of_column) {
        entries.push_back({i, j, of_row * value * of_column});
      });
    });
  }

  const HangingNodes &hanging;
};

/// Numbers the rows over all ranks, and sends the entries to the owners of their rows. @p unknowns
/// are this rank's own nodes that have rows.
MatrixRows shared_rows(const DomainGrid &grid, const std::vector<std::uint32_t> &unknowns,
                       std::vector<MatrixEntry<double>> entries)
{
  const Halo &halo = grid.halo;
  const std::size_t first = count_before(grid.team, unknowns.size());
  std::vector<double> global_rows(grid.nodes.size());
  for (std::size_t k = 0; k < unknowns.size(); ++k)
    global_rows[unknowns[k]] = static_cast<double>(first + k);
  halo.fill(global_rows.data());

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
  return {first, unknowns.size(), std::move(entries)};
}

} // namespace

MatrixRows assemble_diffusion_matrix(const DiffusionOperator &diffusion)
{
  const DomainGrid &grid = diffusion.grid;
  CellFunctions functions(diffusion, false);
  EntryList list(grid.hanging);
  list.add_cells(functions);
  for (auto &entry : list.entries)
    entry.value *= diffusion.row_scales[entry.row];
  list.add_walls(functions, 1);
  std::vector<std::uint32_t> unknowns(grid.halo.n_own);
  std::iota(unknowns.begin(), unknowns.end(), 0);
  for (const std::size_t node : unknowns)
    if (grid.hanging.hangs(node))
      list.entries.push_back({node, node, 1});
  return shared_rows(grid, unknowns, std::move(list.entries));
}

MatrixRows assemble_symmetric_matrix(const DiffusionOperator &diffusion, bool only_corners,
                                     const std::vector<std::uint32_t> &unknowns, double wall_factor)
{
  CellFunctions functions(diffusion, only_corners);
  EntryList list(only_corners ? diffusion.grid.hanging_corners : diffusion.grid.hanging);
  list.add_cells(functions);
  list.add_walls(functions, wall_factor);
  MatrixRows rows = shared_rows(diffusion.grid, unknowns, std::move(list.entries));
  rows.is_positive_definite = true;
  return rows;
}

DiffusionDiagonal::DiffusionDiagonal(const DiffusionOperator &diffusion)
    : removal(diffusion.removal), gradients(removal.size()), walls(removal.size())
{
  const DomainGrid &grid = diffusion.grid;
  CellFunctions functions(diffusion, false);
  functions.for_each_cell([&](std::size_t cell) {
    const std::uint32_t *nodes = &grid.node_of_point[cell * grid.per_cell];
    functions.for_each_gradient(cell, [&](double weight, const NodeWeights &row) {
      for (const auto &[a, value] : row.terms)
        gradients[nodes[a]] += weight * value * value;
    });
  });
  for (const auto &[row, column, value] : diffusion.wall_entries)
    walls[grid.node_of_point[row]] += row == column ? value : 0;
  for (auto *part : {&removal, &gradients, &walls}) {
    std::vector<double> of_masters(part->size());
    for (std::size_t node = 0; node < part->size(); ++node)
      grid.hanging.for_each_master(node, [&](std::size_t master, double weight) {
        of_masters[master] += weight * weight * (*part)[node];
      });
    grid.halo.add_to_owners(of_masters.data());
    *part = std::move(of_masters);
  }
}

} // namespace MicroMacro::internal
