#include "sweep/cell_operators.h"

namespace MicroMacro::internal {

CellOperators::CellOperators(const DomainGrid &grid)
    : grid(grid), kernels(active_kernels<SweepKernels>().of[grid.dimension - 2][grid.degree - 1])
{
  for (const CellShape &shape : grid.shapes)
    shapes.push_back({shape.masses.data(), shape.gradient.data(), shape.normals.data()});
}

GridArrays CellOperators::arrays(std::size_t first, std::size_t end) const
{
  return {end - first, grid.shape_of_cell.data() + first, shapes.data(),
          grid.node_of_point.data() + first * grid.per_cell, grid.orders.data()};
}

void CellOperators::store_negative_gradient(const double *u, std::size_t first, std::size_t end,
                                            MomentField &result) const
{
  kernels.negative_gradient(arrays(first, end), u, result.of_cell(first, 1), result.cell_stride);
}

void CellOperators::add_divergence(const MomentField &moments, double *result) const
{
  kernels.add_divergence(arrays(0, grid.n_cells()), moments.of_cell(0, 1), moments.cell_stride,
                         result);
}

} // namespace MicroMacro::internal
