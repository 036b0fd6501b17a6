#pragma once

#include "sweep/kernels/elements.h"
#include "sweep/kernels/elimination.h"
#include "sweep/kernels/split_faces.h"

namespace MicroMacro::internal {
inline namespace MICROMACRO_LANES {

/// The index of Bₖ for one @p lane of all packs, among the doubles of a basis.
inline std::size_t basis_index(const BasisArrays &basis, std::size_t lane, std::size_t k)
{
  return (lane / n_lanes * basis.size + k) * n_lanes + lane % n_lanes;
}

/// The matrices diagonal + ε A of as many directions as a register of the type Part holds. They may
/// be of one cell, or each of another.
template <typename Element, typename Part>
class CellSolver {
public:
  static constexpr std::size_t width = sizeof(Part) / sizeof(double);
  static constexpr std::size_t size = Element::size;
  /// The length of the right-hand sides. Their entries after `size` must be 0.
  static constexpr std::size_t padded_size =
      (size + rows_per_block - 1) / rows_per_block * rows_per_block;

  explicit CellSolver(const SweepJob &job) : job(job) {}

  /// Takes one @p cell for the lanes from @p first_lane on.
  [[gnu::always_inline]] void set_all(std::size_t cell, std::size_t first_lane)
  {
    const ShapeArrays &shape = job.grid.shapes[job.grid.shape_of_cell[cell]];
    Part v[Element::dim];
    for (std::size_t k = 0; k < Element::dim; ++k)
      v[k] = job.matrices.epsilon * bundle_at<Part>(velocity(first_lane, k));
    for (std::size_t j = 0; j < Element::n_speeds; ++j)
      speeds[j] = speed<Element>(shape.metric, v, j);
    for (std::size_t a = 0; a < size; ++a)
      diagonal[a] = job.matrices.diagonal[cell * size + a] - Part{};
    n_split = 0;
    for (std::size_t place = 0; place < width && shape.n_split_faces > 0; ++place)
      split[n_split++] = {&shape, place, first_lane + place};
  }

  /// Takes a @p cell and the direction of a @p lane for one @p place of the register. The places
  /// are set in turn, from 0.
  void set_one(std::size_t place, std::size_t cell, std::size_t lane)
  {
    const ShapeArrays &shape = job.grid.shapes[job.grid.shape_of_cell[cell]];
    double v[Element::dim];
    for (std::size_t k = 0; k < Element::dim; ++k)
      v[k] = job.matrices.epsilon * *velocity(lane, k);
    const double *const metric = shape.metric;
    const double *const of_cell = job.matrices.diagonal + cell * size;
    for (std::size_t j = 0; j < Element::n_speeds; ++j)
      lane_of(speeds[j], place) = speed<Element>(metric, v, j);
    for (std::size_t a = 0; a < size; ++a)
      lane_of(diagonal[a], place) = of_cell[a];
    n_split = place == 0 ? 0 : n_split;
    if (shape.n_split_faces > 0)
      split[n_split++] = {&shape, place, lane};
  }

  /// Replaces the right-hand side @p x by the solution.
  [[gnu::noinline]] void solve(Part *__restrict x) const
  {
    if constexpr (size <= most_rows_in_registers) {
      if (n_split == 0) {
        Part matrix[size * size];
        Element::template assemble<size>(job.grid.element, speeds, diagonal, matrix);
        return eliminate<size>(matrix, x);
      }
    }
    factor().solve(x);
  }

  /// The factors, which lie in the job's scratch space.
  [[gnu::noinline]] BlockFactors<Part> factor() const
  {
    Part *matrix = reinterpret_cast<Part *>(job.scratch);
    Element::template assemble<padded_size>(job.grid.element, speeds, diagonal, matrix);
    for (std::size_t a = size; a < padded_size; ++a)
      for (std::size_t b = 0; b < padded_size; ++b)
        matrix[a * padded_size + b] = matrix[b * padded_size + a] = (a == b ? 1 : 0) - Part{};
    for (std::size_t s = 0; s < n_split; ++s) {
      double v[Element::dim];
      for (std::size_t k = 0; k < Element::dim; ++k)
        v[k] = job.matrices.epsilon * *velocity(split[s].lane, k);
      split_matrix(job.grid.element, *split[s].shape, v,
                   reinterpret_cast<double *>(matrix) + split[s].place, padded_size * width, width);
    }
    return {matrix, padded_size};
  }

private:
  /// AVX2 has 16 registers, which must hold a row and the terms of its sums.
  static constexpr std::size_t most_rows_in_registers = 9;

  const double *velocity(std::size_t lane, std::size_t k) const
  {
    return reinterpret_cast<const double *>(job.basis.values) + basis_index(job.basis, lane, k + 1);
  }

  const SweepJob &job;
  Part speeds[Element::n_speeds];
  Part diagonal[size];
  /// The places whose cells have split faces.
  struct {
    const ShapeArrays *shape;
    std::size_t place;
    std::size_t lane;
  } split[width];
  std::size_t n_split = 0;
};

} // namespace MICROMACRO_LANES
} // namespace MicroMacro::internal
