#include "sweep/cell_operators.h"

namespace MicroMacro::internal {

CellOperators::CellOperators(const DomainGrid &grid)
    : grid(grid), kernels(active_kernels<GradientKernels>().of(grid.dimension, grid.degree,
                                                               grid.element.is_simplex))
{
  tabulate_element();
  for (const CellShape &shape : grid.shapes)
    for (const SplitFace &split : shape.split_faces)
      split_faces.push_back({&grid.element.face_nodes[split.face * grid.per_face],
                             split.normals.data(), split.child_normals.data(),
                             split.correction.data()});
  const SplitFaceArrays *next = split_faces.data();
  for (const CellShape &shape : grid.shapes) {
    const auto n_split = static_cast<std::uint32_t>(shape.split_faces.size());
    shapes.push_back({shape.masses.data(), shape.metric.data(), next, n_split, shape.is_affine});
    next += n_split;
  }
}

void CellOperators::tabulate_element()
{
  const ReferenceCell &cell = grid.element;
  const std::size_t size = cell.per_cell;
  derivatives = transposed_derivatives = skew_derivatives = cell.weak_derivatives;
  for (std::size_t r = 0; r < cell.dimension && cell.is_simplex; ++r)
    for (std::size_t a = 0; a < size; ++a)
      for (std::size_t b = 0; b < size; ++b) {
        const double mirrored = derivatives[(r * size + b) * size + a];
        transposed_derivatives[(r * size + a) * size + b] = mirrored;
        skew_derivatives[(a * size + b) * cell.dimension + r] =
            (derivatives[(r * size + a) * size + b] - mirrored) / 2;
      }
  for (std::size_t i = 0; i < cell.line_nodes.size(); ++i)
    for (std::size_t j = 0; j < cell.line_nodes.size(); ++j)
      derivatives.push_back(cell.line_weights[i] * cell.line_derivative(i, j) / 2);

  element.derivatives = derivatives.data();
  element.transposed_derivatives = transposed_derivatives.data();
  element.skew_derivatives = skew_derivatives.data();
  element.face_mass = cell.face_mass.entries.data();
  element.to_face_children = cell.to_face_children.data();
  element.dimension = cell.dimension;
  element.per_cell = size;
  element.per_face = cell.per_face;
  element.n_face_children = cell.n_face_children();
}

GridArrays CellOperators::arrays(std::size_t first, std::size_t end) const
{
  return {element,
          end - first,
          grid.shape_of_cell.data() + first,
          shapes.data(),
          grid.node_of_point.data() + first * grid.per_cell,
          grid.orders.data()};
}

void CellOperators::add_diffusion(const double *weights, const double *of_axis, const double *u,
                                  double *result) const
{
  kernels.add_diffusion(arrays(0, grid.n_cells()), weights, of_axis, u, result);
}

void CellOperators::gradient_in_shape(std::size_t shape, const double *u, double *result) const
{
  kernels.gradient_in_cell(element, shapes[shape], u, result);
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
