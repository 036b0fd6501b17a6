#include "algebra/sparse_kernels.h"

#include "machine/pack.h"

namespace MicroMacro::internal {
namespace {

template <bool adds, bool takes_differences>
void multiply_rows(const SparseRow *rows, std::size_t n_rows, const SparseTerm *terms,
                   const Lanes *x, Lanes *result)
{
  const Pack *in = as_packs(x);
  for (const SparseRow *row = rows; row != rows + n_rows; ++row) {
    const SparseTerm *term = terms + row->first;
    const SparseTerm *const end = terms + row->end;
    const Pack *base = takes_differences && term != end ? in + term++->column : nullptr;
    const auto product = [&](const SparseTerm &one) {
      return one.value * (takes_differences ? in[one.column] - *base : in[one.column]);
    };
    // Two sums keep the additions from waiting for each other.
    Pack even = adds ? as_packs(result)[row->target] : Pack(0.);
    Pack odd = 0.;
    for (; end - term > 1; term += 2) {
      even += product(term[0]);
      odd += product(term[1]);
    }
    if (term != end)
      even += product(*term);
    as_packs(result)[row->target] = even + odd;
  }
}

} // namespace

template <>
SparseKernels SparseKernels::compiled_for<compiled_set>()
{
  return {multiply_rows<false, false>, multiply_rows<true, false>, multiply_rows<false, true>};
}

} // namespace MicroMacro::internal
