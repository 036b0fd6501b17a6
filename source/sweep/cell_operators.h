#pragma once

#include "mesh/domain_grid.h"
#include "sweep/moment_field.h"
#include "sweep/sweep_kernels.h"

namespace MicroMacro::internal {

/// The weak derivatives Gₖ of all cells of a grid, with the kernels for its dimension and degree.
class CellOperators {
public:
  /// @p grid must outlive this object.
  explicit CellOperators(const DomainGrid &grid);

  /// Stores −Gₖ u in the moments of @p result that belong to the components of v, for the cells in
  /// [first, end). @p u is a field of the nodes.
  void store_negative_gradient(const double *u, std::size_t first, std::size_t end,
                               MomentField &result) const;
  /// Adds the weak divergence −Σₖ Gₖᵀ Jₖ to a field of the nodes. The current J is made of the
  /// @p moments that belong to the components of v.
  void add_divergence(const MomentField &moments, double *result) const;
  /// The cells in [first, end), in the form that the kernels take.
  GridArrays arrays(std::size_t first, std::size_t end) const;

  const DomainGrid &grid;
  const CellKernels kernels;

private:
  std::vector<ShapeArrays> shapes;
};

} // namespace MicroMacro::internal
