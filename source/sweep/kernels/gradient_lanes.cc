#include "sweep/kernels/gradient_kernels.h"

#include "sweep/kernels/elements.h"

namespace MicroMacro::internal {

namespace {

/// Adds what the split faces of a cell add to Gₖ u, or with @p is_transposed to Σₖ Gₖᵀ uₖ.
[[gnu::noinline]] void add_corrections(const ElementArrays &element, const ShapeArrays &shape,
                                       bool is_transposed, const double *u, double *result)
{
  for (std::size_t s = 0; s < shape.n_split_faces; ++s) {
    const SplitFaceArrays &face = shape.split_faces[s];
    const double *entry = face.correction;
    for (std::size_t k = 0; k < element.dimension; ++k)
      for (std::size_t i = 0; i < element.per_face; ++i)
        for (std::size_t j = 0, row = k * element.per_cell + face.nodes[i]; j < element.per_face;
             ++j)
          if (is_transposed)
            result[face.nodes[j]] += *entry++ * u[row];
          else
            result[row] += *entry++ * u[face.nodes[j]];
  }
}

template <typename Element>
struct Gradients {
  static constexpr std::size_t size = Element::size;
  static constexpr std::size_t dim = Element::dim;

  [[gnu::noinline]] static void gradient_in_cell(const ElementArrays &element,
                                                 const ShapeArrays &shape, const double *u,
                                                 double *__restrict result)
  {
    for (std::size_t k = 0; k < dim * size; ++k)
      result[k] = 0;
    Element::add_gradient(element, shape, u, result);
    if (shape.n_split_faces > 0)
      add_corrections(element, shape, false, u, result);
  }

  static void negative_gradient_in_cell(const GridArrays &grid, std::size_t cell, const double *u,
                                        double *result)
  {
    // Differences keep the gradient of a constant at 0, however large that is.
    const std::uint32_t *nodes = grid.node_of_point + cell * size;
    double local[size];
    for (std::size_t a = 0; a < size; ++a)
      local[a] = u[nodes[0]] - u[nodes[a]];
    gradient_in_cell(grid.element, grid.shapes[grid.shape_of_cell[cell]], local, result);
  }

  [[gnu::noinline]] static void add_divergence_of_cell(const GridArrays &grid, std::size_t cell,
                                                       const double *currents, double *result)
  {
    const ShapeArrays &shape = grid.shapes[grid.shape_of_cell[cell]];
    double local[size] = {};
    Element::add_transposed(grid.element, shape, currents, local);
    if (shape.n_split_faces > 0)
      add_corrections(grid.element, shape, true, currents, local);
    for (std::size_t a = 0; a < size; ++a)
      result[grid.node_of_point[cell * size + a]] -= local[a];
  }

  static void negative_gradient(const GridArrays &grid, const double *u, double *result,
                                std::size_t stride)
  {
    for (std::size_t cell = 0; cell < grid.n_cells; ++cell)
      negative_gradient_in_cell(grid, cell, u, result + cell * stride);
  }

  static void add_divergence(const GridArrays &grid, const double *currents, std::size_t stride,
                             double *result)
  {
    for (std::size_t cell = 0; cell < grid.n_cells; ++cell)
      add_divergence_of_cell(grid, cell, currents + cell * stride, result);
  }

  static void add_diffusion(const GridArrays &grid, const double *weights, const double *of_axis,
                            const double *u, double *result)
  {
    for (std::size_t cell = 0; cell < grid.n_cells; ++cell) {
      double currents[dim * size];
      negative_gradient_in_cell(grid, cell, u, currents);
      for (std::size_t k = 0; k < dim; ++k)
        for (std::size_t a = 0; a < size; ++a)
          currents[k * size + a] *= of_axis[k] * weights[cell * size + a];
      add_divergence_of_cell(grid, cell, currents, result);
    }
  }

  static constexpr CellGradients kernels()
  {
    return {negative_gradient, add_divergence, add_diffusion, gradient_in_cell};
  }
};

} // namespace

template <>
GradientKernels GradientKernels::compiled_for<compiled_set>()
{
  return {for_all_elements<Gradients, CellGradients>()};
}

} // namespace MicroMacro::internal
