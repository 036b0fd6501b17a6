#pragma once

#include "machine/lane_arithmetic.h"
#include "machine/resources.h"

#include <cstddef>
#include <vector>

namespace MicroMacro::internal {

/// Angular moments at the points of a grid, or the coefficients of a source in an AngularBasis.
/// Moment 0 is the average over the directions, and the next ones belong to the components of v.
/// The values go by (cell, moment, node).
template <typename Number>
struct MomentFieldOf {
  /// The moments of one point.
  template <typename Value>
  struct AtPoint {
    Value &operator[](std::size_t moment) const { return first[moment * stride]; }

    Value *first;
    std::size_t stride;
  };

  MomentFieldOf(std::size_t n_points, std::size_t per_cell, std::size_t n_moments)
      : per_cell(per_cell), cell_stride(per_cell * n_moments)
  {
    if constexpr (is_batch<Number>)
      values.resize(n_points * n_moments);
    else
      resize_on_huge_pages(values, n_points * n_moments);
  }

  /// One @p moment at the nodes of a @p cell.
  Number *of_cell(std::size_t cell, std::size_t moment = 0)
  {
    return &values[cell * cell_stride + moment * per_cell];
  }
  const Number *of_cell(std::size_t cell, std::size_t moment = 0) const
  {
    return &values[cell * cell_stride + moment * per_cell];
  }
  AtPoint<Number> at(std::size_t point)
  {
    return {of_cell(point / per_cell) + point % per_cell, per_cell};
  }
  AtPoint<const Number> at(std::size_t point) const
  {
    return {of_cell(point / per_cell) + point % per_cell, per_cell};
  }

  /// One @p moment at all points.
  std::vector<Number> at_points(std::size_t moment) const
  {
    std::vector<Number> field;
    field.reserve(values.size() / cell_stride * per_cell);
    for (std::size_t cell = 0; cell < values.size() / cell_stride; ++cell)
      field.insert(field.end(), of_cell(cell, moment), of_cell(cell, moment) + per_cell);
    return field;
  }

  std::size_t per_cell;
  /// The number of values of one cell.
  std::size_t cell_stride;
  std::vector<Number> values;
};

using MomentField = MomentFieldOf<double>;

} // namespace MicroMacro::internal
