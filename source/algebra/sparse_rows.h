#pragma once

#include "algebra/matrix.h"
#include "algebra/sparse_kernels.h"

namespace MicroMacro::internal {

/// A sparse matrix for products with a batch. Its rows are taken in turn, and each names the entry
/// of the result that it gives. So a row may use the results of those before it.
class SparseRows {
public:
  void add_row(std::size_t target, const std::vector<SparseTerm> &own)
  {
    const auto first = static_cast<std::uint32_t>(terms.size());
    terms.insert(terms.end(), own.begin(), own.end());
    rows.push_back(
        {static_cast<std::uint32_t>(target), first, static_cast<std::uint32_t>(terms.size())});
  }

  void assign_product(const Lanes *x, Lanes *result) const
  {
    kernels->assign_product(rows.data(), rows.size(), terms.data(), x, result);
  }
  void add_product(const Lanes *x, Lanes *result) const
  {
    kernels->add_product(rows.data(), rows.size(), terms.data(), x, result);
  }
  /// The product with the rows [first, end), each of which sums to 0. It is taken of the
  /// differences from a row's first entry of @p x, and so is exactly 0 for a constant.
  void assign_product_of_differences(std::size_t first, std::size_t end, const Lanes *x,
                                     Lanes *result) const
  {
    kernels->assign_product_of_differences(&rows[first], end - first, terms.data(), x, result);
  }

private:
  const SparseKernels *kernels = &active_kernels<SparseKernels>();
  std::vector<SparseRow> rows;
  std::vector<SparseTerm> terms;
};

/// The rows that replace a right-hand side by the solution of a symmetric system, from its factors
/// L D Lᵀ. Row k of that system is entry @p places[k] of the vector, which is first multiplied by
/// @p scales[k].
SparseRows substitution_rows(const std::vector<MatrixEntry<double>> &entries,
                             const std::vector<std::uint32_t> &places,
                             const std::vector<double> &scales);

} // namespace MicroMacro::internal
