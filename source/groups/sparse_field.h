#pragma once

#include "algebra/anderson.h"

#include <algorithm>

namespace MicroMacro::internal {

/// A list of numbers without the zeros at its ends: one row of a matrix over the groups.
struct Band {
  Band() = default;
  explicit Band(const std::vector<double> &whole)
  {
    const auto is_set = [](double value) { return value != 0; };
    const auto begin = std::find_if(whole.begin(), whole.end(), is_set);
    first = begin - whole.begin();
    values.assign(begin,
                  std::max(begin, std::find_if(whole.rbegin(), whole.rend(), is_set).base()));
  }

  /// The indices that it has in common with a @p range.
  IndexRange within(IndexRange range) const
  {
    range.first = std::max(range.first, first);
    range.end = std::max(range.first, std::min(range.end, first + values.size()));
    return range;
  }
  double operator[](std::size_t index) const { return values[index - first]; }

  std::size_t first = 0;
  std::vector<double> values;
};

/// A field that is 0 in many places, as the factor of a material is.
class SparseField {
public:
  /// The most values that follow each other in one piece, which is to stay in the cache.
  static constexpr std::size_t longest_piece = 256;

  SparseField() = default;
  explicit SparseField(const std::vector<double> &whole) : size(whole.size())
  {
    for (std::size_t k = 0; k < whole.size(); ++k) {
      if (whole[k] == 0)
        continue;
      if (pieces.empty() || pieces.back().second != k || k - pieces.back().first == longest_piece)
        pieces.emplace_back(k, k);
      ++pieces.back().second;
      values.push_back(whole[k]);
    }
  }

  bool operator==(const SparseField &other) const
  {
    return pieces == other.pieces && values == other.values;
  }
  bool is_zero() const { return values.empty(); }

  /// Calls visit(first, count, values) on each piece that is not 0.
  template <typename Visit>
  void for_each_piece(const Visit &visit) const
  {
    const double *next = values.data();
    for (const auto &[first, end] : pieces) {
      visit(first, end - first, next);
      next += end - first;
    }
  }

  void add_to(double factor, std::vector<double> &whole) const
  {
    if (factor != 0)
      for_each_piece([&](std::size_t first, std::size_t count, const double *own) {
        for (std::size_t k = 0; k < count; ++k)
          whole[first + k] += factor * own[k];
      });
  }

  std::vector<double> dense() const
  {
    std::vector<double> whole(size);
    add_to(1, whole);
    return whole;
  }

  double dot(const double *field) const
  {
    double sum = 0;
    for_each_piece([&](std::size_t first, std::size_t count, const double *own) {
      for (std::size_t k = 0; k < count; ++k)
        sum += own[k] * field[first + k];
    });
    return sum;
  }

  /// Calls use(first, count, sums) on each piece, with this field times the sum over the groups
  /// @p from of their entry in a @p row times their values. Those begin at @p offset in the @p
  /// parts.
  template <typename Use>
  void for_each_sum(const Band &row, IndexRange from, const VectorParts &parts, std::size_t offset,
                    const Use &use) const
  {
    from = row.within(from);
    if (from.size() == 0)
      return;
    for_each_piece([&](std::size_t first, std::size_t count, const double *own) {
      double sums[longest_piece];
      std::fill_n(sums, count, 0.);
      for (std::size_t group = from.first; group < from.end; ++group) {
        const double *field = &parts[group][offset + first];
        if (const double entry = row[group]; entry != 0)
          for (std::size_t k = 0; k < count; ++k)
            sums[k] += entry * field[k];
      }
      for (std::size_t k = 0; k < count; ++k)
        sums[k] *= own[k];
      use(first, count, sums);
    });
  }

private:
  std::size_t size = 0;
  /// The first index of each piece, and its end.
  std::vector<std::pair<std::size_t, std::size_t>> pieces;
  std::vector<double> values;
};

} // namespace MicroMacro::internal
