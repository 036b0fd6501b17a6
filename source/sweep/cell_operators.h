#pragma once

#include "mesh/domain_grid.h"
#include "sweep/kernels/gradient_kernels.h"
#include "sweep/moment_field.h"

namespace MicroMacro::internal {

/// The weak derivatives Gₖ of all cells of a grid, with the kernels for its kind of cell.
class CellOperators {
public:
  /// @p grid must outlive this object.
  explicit CellOperators(const DomainGrid &grid);
  CellOperators(const CellOperators &) = delete;
  CellOperators &operator=(const CellOperators &) = delete;

  /// Stores −Gₖ u in the moments of @p result that belong to the components of v, for the cells in
  /// [first, end). @p u is a field of the nodes.
  void store_negative_gradient(const double *u, std::size_t first, std::size_t end,
                               MomentField &result) const;
  /// Adds the weak divergence −Σₖ Gₖᵀ Jₖ to a field of the nodes. The current J is made of the
  /// @p moments that belong to the components of v.
  void add_divergence(const MomentField &moments, double *result) const;
  /// Adds Σₖ Gₖᵀ wₖ Gₖ u to a field of the nodes. wₖ is @p weights at the points, times
  /// @p of_axis[k].
  void add_diffusion(const double *weights, const double *of_axis, const double *u,
                     double *result) const;
  /// Computes Gₖ u by (k, node), for the values @p u of a cell of this @p shape.
  void gradient_in_shape(std::size_t shape, const double *u, double *result) const;
  /// The cells in [first, end), in the form that the kernels take.
  GridArrays arrays(std::size_t first, std::size_t end) const;

  const DomainGrid &grid;

private:
  void tabulate_element();

  const CellGradients kernels;
  ElementArrays element = {};
  /// The tables that `element` points to, where the ReferenceCell has none of that form.
  std::vector<double> derivatives;
  std::vector<double> transposed_derivatives;
  std::vector<double> skew_derivatives;
  std::vector<SplitFaceArrays> split_faces;
  std::vector<ShapeArrays> shapes;
};

} // namespace MicroMacro::internal
