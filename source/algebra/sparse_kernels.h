#pragma once

#include "machine/lanes.h"

#include <cstdint>

namespace MicroMacro::internal {

struct SparseTerm {
  std::size_t column;
  double value;
};

struct SparseRow {
  /// The index of the result that this row gives.
  std::uint32_t target;
  /// The range of its terms.
  std::uint32_t first;
  std::uint32_t end;
};

struct SparseKernels {
  template <InstructionSet>
  static SparseKernels compiled_for();

  using Product = void (*)(const SparseRow *rows, std::size_t n_rows, const SparseTerm *terms,
                           const Lanes *x, Lanes *result);

  /// The functions of the same names in SparseRows.
  Product assign_product;
  Product add_product;
  Product assign_product_of_differences;
};

} // namespace MicroMacro::internal
