#pragma once

#include "algebra/sparse_rows.h"
#include "sweep/cell_operators.h"

namespace MicroMacro::internal {

/// The entries of some CellOperators, for products with a batch. Its functions are theirs.
class BatchOperators {
public:
  /// The MomentFields of its functions must have @p n_moments.
  BatchOperators(const CellOperators &operators, std::size_t n_moments);

  void store_negative_gradient(const Lanes *u, std::size_t first, std::size_t end,
                               MomentFieldOf<Lanes> &result) const
  {
    gradient.assign_product_of_differences(first * rows_per_cell, end * rows_per_cell, u,
                                           result.values.data());
  }
  void add_divergence(const MomentFieldOf<Lanes> &moments, Lanes *result) const
  {
    divergence.add_product(moments.values.data(), result);
  }

private:
  std::size_t rows_per_cell;
  SparseRows gradient;
  SparseRows divergence;
};

} // namespace MicroMacro::internal
