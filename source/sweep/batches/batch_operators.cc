#include "sweep/batches/batch_operators.h"

namespace MicroMacro::internal {
namespace {

/// The rows of −Gₖ in a cell of one @p shape, by (k, node).
std::vector<std::vector<SparseTerm>> negative_gradient_rows(const CellOperators &operators,
                                                            std::size_t shape)
{
  const DomainGrid &grid = operators.grid;
  std::vector<std::vector<SparseTerm>> rows(grid.dimension * grid.per_cell);
  std::vector<double> column(rows.size());
  for (std::size_t b = 0; b < grid.per_cell; ++b) {
    std::vector<double> unit(grid.per_cell);
    unit[b] = 1;
    operators.gradient_in_shape(shape, unit.data(), column.data());
    for (std::size_t row = 0; row < rows.size(); ++row)
      if (column[row] != 0)
        rows[row].push_back({b, -column[row]});
  }
  return rows;
}

} // namespace

BatchOperators::BatchOperators(const CellOperators &operators, std::size_t n_moments)
    : rows_per_cell(operators.grid.dimension * operators.grid.per_cell)
{
  const DomainGrid &grid = operators.grid;
  std::vector<std::vector<std::vector<SparseTerm>>> of_shapes;
  for (std::size_t shape = 0; shape < grid.shapes.size(); ++shape)
    of_shapes.push_back(negative_gradient_rows(operators, shape));

  std::vector<std::vector<SparseTerm>> of_nodes(grid.nodes.size());
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    // The components of v follow moment 0.
    std::size_t moment = (cell * n_moments + 1) * grid.per_cell;
    for (auto row : of_shapes[grid.shape_of_cell[cell]]) {
      for (SparseTerm &term : row) {
        term.column = grid.node_of_point[cell * grid.per_cell + term.column];
        of_nodes[term.column].push_back({moment, term.value});
      }
      gradient.add_row(moment++, row);
    }
  }
  for (std::size_t node = 0; node < of_nodes.size(); ++node)
    divergence.add_row(node, of_nodes[node]);
}

} // namespace MicroMacro::internal
