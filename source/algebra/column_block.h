#pragma once

#include "machine/lanes.h"

namespace MicroMacro::internal {

/// A dense matrix whose rows are stored as whole Lanes, with zeros after the last column. Most are
/// tall: each column is then a state, or a field of the sites.
class ColumnBlock {
public:
  ColumnBlock() = default;
  /// A matrix of zeros.
  ColumnBlock(std::size_t n_rows, std::size_t n_columns)
      : rows(n_rows), columns(n_columns), values(rows * stride())
  {
  }

  std::size_t n_rows() const { return rows; }
  std::size_t n_columns() const { return columns; }
  std::size_t n_panels() const { return panels_for(columns); }
  /// The distance between rows, in Lanes. With a power of two, the rows would share a few sets of
  /// the cache.
  std::size_t stride() const { return n_panels() | 1U; }

  Lanes *row(std::size_t i) { return values.data() + i * stride(); }
  const Lanes *row(std::size_t i) const { return values.data() + i * stride(); }
  double &operator()(std::size_t i, std::size_t j) { return row(i)[j / n_lanes][j % n_lanes]; }
  double operator()(std::size_t i, std::size_t j) const { return row(i)[j / n_lanes][j % n_lanes]; }

  void scale(double factor);
  /// Adds a b.
  void add_product(const ColumnBlock &a, const ColumnBlock &b);

  /// All stored numbers, for a sum over ranks.
  double *data() { return reinterpret_cast<double *>(values.data()); }
  std::size_t size() const { return values.size() * n_lanes; }

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(rows, columns, values);
  }

private:
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Lanes> values;
};

/// The columns of a ColumnBlock from some row on, or rows that lie apart by another stride.
template <typename Value>
struct RowsOf {
  Value *first;
  std::size_t stride;
};

/// The sizes of a product, whose left factor is n_rows × n_terms.
struct ProductSize {
  std::size_t n_rows;
  std::size_t n_terms;
  std::size_t n_panels;
};

/// c = a b, or with @p adds c += a b.
void multiply(RowsOf<const Lanes> a, RowsOf<const Lanes> b, RowsOf<Lanes> c,
              const ProductSize &size, bool adds);
/// c = aᵀ b, or with @p adds c += aᵀ b.
void multiply_transposed(RowsOf<const Lanes> a, RowsOf<const Lanes> b, RowsOf<Lanes> c,
                         const ProductSize &size, bool adds);

inline RowsOf<const Lanes> rows_from(const ColumnBlock &block, std::size_t first = 0)
{
  return {block.row(first), block.stride()};
}

inline RowsOf<Lanes> target_from(ColumnBlock &block, std::size_t first = 0)
{
  return {block.row(first), block.stride()};
}

ColumnBlock operator*(const ColumnBlock &a, const ColumnBlock &b);
/// aᵀ b.
ColumnBlock transposed_product(const ColumnBlock &a, const ColumnBlock &b);

/// aᵀ W a, where W is the diagonal matrix of the @p weights, or without any the identity.
ColumnBlock gram_matrix(const ColumnBlock &a, const std::vector<double> &weights = {});

/// @p a and @p b side by side.
ColumnBlock side_by_side(const ColumnBlock &a, const ColumnBlock &b);

} // namespace MicroMacro::internal
