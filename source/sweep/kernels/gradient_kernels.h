#pragma once

#include "machine/lanes.h"
#include "sweep/kernels/cell_arrays.h"

namespace MicroMacro::internal {

/// The products with the weak derivatives Gₖ, for one kind of cell.
struct CellGradients {
  /// Computes −Gₖ u for a field of the nodes, by (cell, k, node), with @p stride between the cells.
  void (*negative_gradient)(const GridArrays &grid, const double *u, double *result,
                            std::size_t stride);
  /// Subtracts Σₖ Gₖᵀ Jₖ from a field of the nodes.
  void (*add_divergence)(const GridArrays &grid, const double *currents, std::size_t stride,
                         double *result);
  /// Adds Σₖ Gₖᵀ wₖ Gₖ u to a field of the nodes. wₖ is @p weights at the points, times
  /// @p of_axis[k].
  void (*add_diffusion)(const GridArrays &grid, const double *weights, const double *of_axis,
                        const double *u, double *result);
  /// Computes Gₖ u by (k, node), for the values @p u of one cell.
  void (*gradient_in_cell)(const ElementArrays &element, const ShapeArrays &shape, const double *u,
                           double *result);
};

struct GradientKernels : KernelsByCell<CellGradients> {
  template <InstructionSet>
  static GradientKernels compiled_for();
};

} // namespace MicroMacro::internal
