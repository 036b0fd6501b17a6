#include "algebra/dense_kernels.h"

#include "machine/pack.h"

namespace MicroMacro::internal {

namespace {

void multiply_panel(const StripMatrix<double> &matrix, const Lanes *panel, Lanes *product)
{
  assign_product(matrix, as_packs(panel), as_packs(product));
}

template <std::size_t n_packs>
void multiply_strip(const double *strip, std::size_t height, std::size_t n_columns, const double *x,
                    double *result)
{
  // Even and odd columns have separate sums, so that the additions do not wait for each other.
  Pack sums[2][n_packs] = {};
  const auto add_column = [&](std::size_t j, Pack *to) {
    for (std::size_t k = 0; k < n_packs; ++k) {
      // A single path reads each factor once and is limited by memory, so the entries are fetched 4
      // kB ahead.
      __builtin_prefetch(strip + j * height + k * n_lanes + 512);
      to[k] += load(strip + j * height + k * n_lanes) * x[j];
    }
  };
  for (std::size_t j = 0; j + 1 < n_columns; j += 2) {
    add_column(j, sums[0]);
    add_column(j + 1, sums[1]);
  }
  if (n_columns % 2 != 0)
    add_column(n_columns - 1, sums[0]);
  for (std::size_t k = 0; k < n_packs; ++k)
    store(sums[0][k] + sums[1][k], result + k * n_lanes);
}

void multiply_one(const StripArrays &matrix, const double *x, double *y, bool subtracts)
{
  const double *strip = matrix.entries;
  for (std::size_t s = 0; s < matrix.n_strips; ++s) {
    const std::size_t height = matrix.heights[s];
    alignas(Pack) double sums[3 * n_lanes];
    if (height <= n_lanes)
      multiply_strip<1>(strip, height, matrix.n_columns, x, sums);
    else if (height <= 2 * n_lanes)
      multiply_strip<2>(strip, height, matrix.n_columns, x, sums);
    else
      multiply_strip<3>(strip, height, matrix.n_columns, x, sums);
    for (std::size_t i = 0; i < height; ++i)
      y[i] = subtracts ? y[i] - sums[i] : sums[i];
    strip += height * matrix.n_columns;
    y += height;
  }
}

double lane_of(const Pack &pack, std::size_t lane)
{
  return pack.parts[lane / register_lanes][lane % register_lanes];
}

/// 1 in one lane, and 0 in the others.
Pack unit_pack(std::size_t lane)
{
  Pack pack = 0.;
  pack.parts[lane / register_lanes][lane % register_lanes] = 1;
  return pack;
}

/// Brings the largest entry of column k up to the diagonal, and gives the row that it was in.
std::size_t pivot(std::size_t size, Pack *panels, std::size_t k)
{
  const Pack *panel = panels + k / n_lanes * size;
  std::size_t best = k;
  for (std::size_t i = k + 1; i < size; ++i)
    if (__builtin_fabs(lane_of(panel[i], k % n_lanes)) >
        __builtin_fabs(lane_of(panel[best], k % n_lanes)))
      best = i;
  for (Pack *rows = panels, *end = rows + size / n_lanes * size; rows != end; rows += size) {
    const Pack held = rows[k];
    rows[k] = rows[best];
    rows[best] = held;
  }
  return best;
}

/// Eliminates column k, within its own panel only.
void eliminate(std::size_t size, Pack *panel, std::size_t k)
{
  const std::size_t lane = k % n_lanes;
  const Pack others = 1. - unit_pack(lane);
  const Pack row = (1 / lane_of(panel[k], lane)) * (others * panel[k] + unit_pack(lane));
  for (std::size_t i = 0; i < size; ++i)
    panel[i] = others * panel[i] - lane_of(panel[i], lane) * row;
  panel[k] = row;
}

/// Applies to the panel @p target the eight eliminations that produced the panel @p done.
void repeat_eliminations(std::size_t size, const Pack *done, std::size_t first, Pack *target)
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
      sum += lane_of(done[i], k) * rows[k];
    target[i] = sum;
  }
}

void invert(std::size_t size, Lanes *matrix, std::size_t *pivots)
{
  Pack *panels = as_packs(matrix);
  for (std::size_t first = 0; first < size; first += n_lanes) {
    Pack *panel = panels + first / n_lanes * size;
    for (std::size_t k = first; k < first + n_lanes; ++k) {
      pivots[k] = pivot(size, panels, k);
      eliminate(size, panel, k);
    }
    for (Pack *other = panels; other != panels + size / n_lanes * size; other += size)
      if (other != panel)
        repeat_eliminations(size, panel, first, other);
  }
}

/// The product for up to @p height rows, whose sums stay in registers.
template <std::size_t height>
void multiply_tile(LeftFactor a, RowsOf<const Lanes> b, RowsOf<Lanes> c, const ProductSize &size,
                   bool adds)
{
  if constexpr (height > 1)
    if (size.n_rows < height)
      return multiply_tile<height - 1>(a, b, c, size, adds);
  for (std::size_t panel = 0; panel < size.n_panels; ++panel) {
    Pack *out = as_packs(c.first + panel);
    Pack sums[height];
#pragma GCC unroll 6
    for (std::size_t i = 0; i < height; ++i)
      sums[i] = adds ? out[i * c.stride] : Pack(0.);
    const double *left = a.values;
    const Pack *right = as_packs(b.first + panel);
    for (std::size_t k = 0; k < size.n_terms; ++k, left += a.term_stride, right += b.stride) {
#pragma GCC unroll 6
      for (std::size_t i = 0; i < height; ++i)
        sums[i] += *right * left[i * a.row_stride];
    }
#pragma GCC unroll 6
    for (std::size_t i = 0; i < height; ++i)
      out[i * c.stride] = sums[i];
  }
}

void multiply_rows(LeftFactor a, RowsOf<const Lanes> b, RowsOf<Lanes> c, const ProductSize &size,
                   bool adds)
{
  constexpr std::size_t height = Pack::accumulators < 6 ? Pack::accumulators : 6;
  // So many rows of b stay in the cache while all tiles pass them.
  constexpr std::size_t terms_at_once = 160;
  for (std::size_t k = 0; k == 0 || k < size.n_terms; k += terms_at_once) {
    const std::size_t n_terms = size.n_terms - k < terms_at_once ? size.n_terms - k : terms_at_once;
    for (std::size_t i = 0; i < size.n_rows; i += height)
      multiply_tile<height>(
          {a.values + i * a.row_stride + k * a.term_stride, a.row_stride, a.term_stride},
          {b.first + k * b.stride, b.stride}, {c.first + i * c.stride, c.stride},
          {size.n_rows - i, n_terms, size.n_panels}, adds || k > 0);
  }
}

} // namespace

template <>
DenseKernels DenseKernels::compiled_for<compiled_set>()
{
  return {internal::multiply_panel, internal::multiply_one, internal::invert,
          internal::multiply_rows};
}

} // namespace MicroMacro::internal
