#include "algebra/dense_kernels.h"

#include "machine/pack.h"

namespace MicroMacro::internal {

namespace {

void multiply(const StripMatrix<double> &matrix, const Lanes *panel, Lanes *product)
{
  assign_product(matrix, as_packs(panel), as_packs(product));
}

/// Brings the largest entry of column k up to the diagonal, and gives the row that it was in.
std::size_t pivot(std::size_t size, Lanes *panels, std::size_t k)
{
  const Lanes *panel = panels + k / n_lanes * size;
  std::size_t best = k;
  for (std::size_t i = k + 1; i < size; ++i)
    if (__builtin_fabs(panel[i].values[k % n_lanes]) >
        __builtin_fabs(panel[best].values[k % n_lanes]))
      best = i;
  for (Pack *rows = as_packs(panels), *end = rows + size / n_lanes * size; rows != end;
       rows += size) {
    const Pack held = rows[k];
    rows[k] = rows[best];
    rows[best] = held;
  }
  return best;
}

/// Within the panel of column k alone.
void eliminate(std::size_t size, Lanes *panel, std::size_t k)
{
  const std::size_t lane = k % n_lanes;
  const double inverse = 1 / panel[k].values[lane];
  panel[k].values[lane] = 1;
  const Pack row = inverse * as_packs(panel)[k];
  Lanes others = {{1, 1, 1, 1, 1, 1, 1, 1}};
  others.values[lane] = 0;
  for (std::size_t i = 0; i < size; ++i)
    as_packs(panel)[i] = *as_packs(&others) * as_packs(panel)[i] - panel[i].values[lane] * row;
  as_packs(panel)[k] = row;
}

/// Repeats on @p target the eight eliminations that left @p done.
void repeat_eliminations(std::size_t size, const Lanes *done, std::size_t first, Pack *target)
{
  Pack rows[n_lanes];
  for (std::size_t k = 0; k < n_lanes; ++k) {
    rows[k] = target[first + k];
    target[first + k] = 0.;
  }
  for (std::size_t i = 0; i < size; ++i) {
    Pack sum = target[i];
#pragma GCC unroll 8
    for (std::size_t k = 0; k < n_lanes; ++k)
      sum += done[i].values[k] * rows[k];
    target[i] = sum;
  }
}

void invert(std::size_t size, Lanes *panels, std::size_t *pivots)
{
  for (std::size_t first = 0; first < size; first += n_lanes) {
    Lanes *panel = panels + first / n_lanes * size;
    for (std::size_t k = first; k < first + n_lanes; ++k) {
      pivots[k] = pivot(size, panels, k);
      eliminate(size, panel, k);
    }
    for (Lanes *other = panels; other != panels + size / n_lanes * size; other += size)
      if (other != panel)
        repeat_eliminations(size, panel, first, as_packs(other));
  }
}

} // namespace

template <>
DenseKernels DenseKernels::compiled_for<compiled_set>()
{
  return {internal::multiply, internal::invert};
}

} // namespace MicroMacro::internal
