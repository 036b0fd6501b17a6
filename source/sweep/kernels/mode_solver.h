#pragma once

// Solves in a parallelepiped of one medium by fast diagonalization (Lynch, Rice and Thomas 1964).
//
// Divided by the masses, the matrix of such a cell is s + Σᵣ cᵣ K, where K acts along the axis r
// alone. In the eigenvectors of K it is diagonal. With n nodes on each of three axes, that takes
// about 40 n³ products, where elimination takes n⁹/3.

#include "sweep/kernels/cell_solver.h"

namespace MicroMacro::internal {
inline namespace MICROMACRO_LANES {

/// @p Part is a double, or a register with one direction in each lane. All of them must cross each
/// axis of the cell the same way, as those of an angle set do.
template <typename Element, typename Part>
class ModeSolver {
public:
  /// Solves for the right-hand side @p r in the lanes from @p first_lane on. The values of two
  /// nodes lie @p stride apart, in @p r and in @p g.
  [[gnu::noinline]] static void solve(const SweepJob &job, std::size_t cell, std::size_t first_lane,
                                      const Part *r, Part *g, std::size_t stride)
  {
    const LineModes &modes = *job.matrices.line_modes;
    const ShapeArrays &shape = job.grid.shapes[job.grid.shape_of_cell[cell]];
    Part v[dim];
    for (std::size_t k = 0; k < dim; ++k)
      v[k] = job.matrices.epsilon *
             bundle_at<Part>(reinterpret_cast<const double *>(job.basis.values) +
                             basis_index(job.basis, first_lane, k + 1));
    // The nodes are taken from upwind to downwind along each axis.
    Part speeds[3] = {};
    std::ptrdiff_t steps[3] = {};
    for (std::size_t axis = 0; axis < dim; ++axis) {
      Part along = modes.first_weight * speed<Element>(shape.metric, v, axis * Element::size);
      speeds[axis] = magnitude(along);
      steps[axis] = static_cast<std::ptrdiff_t>(Element::stride(axis) * stride);
      if (lane_of(along, 0) < 0) {
        r += (n - 1) * steps[axis];
        g += (n - 1) * steps[axis];
        steps[axis] = -steps[axis];
      }
    }
    const auto start_of = [&](std::size_t line) {
      return static_cast<std::ptrdiff_t>(line % n) * steps[1] +
             static_cast<std::ptrdiff_t>(line / n) * steps[2];
    };

    Number values[n_lines * half];
#pragma GCC unroll 1
    for (std::size_t line = 0; line < n_lines; ++line)
      to_half_of_modes(modes, r + start_of(line), steps[0], values + line * half);
    transform_other_axes(modes.to_modes, values);
    divide(modes, job.matrices.diagonal[cell * Element::size], speeds, values);
    transform_other_axes(modes.to_nodes, values);
#pragma GCC unroll 1
    for (std::size_t line = 0; line < n_lines; ++line)
      from_half_of_modes(modes, values + line * half, g + start_of(line), steps[0]);
  }

private:
  static constexpr std::size_t dim = Element::dim;
  static constexpr std::size_t n_lines = Element::per_face;
  static constexpr std::size_t n = Element::size / n_lines;
  /// The values are real, so along the first axis the conjugate modes need not be computed.
  static constexpr std::size_t half = (n + 1) / 2;

  struct Number {
    Part real;
    Part imaginary;
  };
  using Transform = LineModes::Complex[LineModes::most_nodes][LineModes::most_nodes];

  [[gnu::always_inline]] static void to_half_of_modes(const LineModes &modes, const Part *line,
                                                      std::ptrdiff_t step, Number *result)
  {
    for (std::size_t k = 0; k < half; ++k) {
      Number sum{};
      for (std::size_t i = 0; i < n; ++i) {
        sum.real += modes.to_modes[k][i].real * line[static_cast<std::ptrdiff_t>(i) * step];
        sum.imaginary +=
            modes.to_modes[k][i].imaginary * line[static_cast<std::ptrdiff_t>(i) * step];
      }
      result[k] = sum;
    }
  }

  [[gnu::always_inline]] static void
  from_half_of_modes(const LineModes &modes, const Number *values, Part *line, std::ptrdiff_t step)
  {
    for (std::size_t i = 0; i < n; ++i) {
      Part pairs{};
      for (std::size_t k = 0; k < n / 2; ++k) {
        pairs += modes.to_nodes[i][k].real * values[k].real;
        pairs -= modes.to_nodes[i][k].imaginary * values[k].imaginary;
      }
      // An odd number of nodes has one real mode.
      line[static_cast<std::ptrdiff_t>(i) * step] =
          n % 2 == 0 ? pairs + pairs
                     : pairs + pairs + modes.to_nodes[i][half - 1].real * values[half - 1].real;
    }
  }

  [[gnu::noinline]] static void transform_other_axes(const Transform &matrix,
                                                     Number *__restrict values)
  {
    transform<half>(matrix, values);
    if constexpr (dim > 2)
      transform<half * n>(matrix, values);
  }

  /// Multiplies by the @p matrix along the axis whose values lie @p stride apart.
  template <std::size_t stride>
  [[gnu::always_inline]] static void transform(const Transform &matrix, Number *__restrict values)
  {
#pragma GCC unroll 1
    for (std::size_t line = 0; line < n_lines * half / n; ++line) {
      Number *first = values + line % stride + line / stride * stride * n;
      Number sums[n] = {};
#pragma GCC unroll 5
      for (std::size_t i = 0; i < n; ++i) {
        const Number value = first[i * stride];
#pragma GCC unroll 5
        for (std::size_t k = 0; k < n; ++k) {
          sums[k].real += matrix[k][i].real * value.real;
          sums[k].imaginary += matrix[k][i].real * value.imaginary;
          sums[k].real -= matrix[k][i].imaginary * value.imaginary;
          sums[k].imaginary += matrix[k][i].imaginary * value.real;
        }
      }
#pragma GCC unroll 5
      for (std::size_t k = 0; k < n; ++k)
        first[k * stride] = sums[k];
    }
  }

  /// Divides by the eigenvalues of the cell's matrix, times the mass of its first node.
  [[gnu::always_inline]] static void divide(const LineModes &modes, double diagonal,
                                            const Part *speeds, Number *values)
  {
    // The eigenvalues are scaled to about 1, since their squares could leave the range of a double.
    const Part scale = 1 / (magnitude(diagonal) + speeds[0] + speeds[1] + speeds[2]);
    const Part scaled[3] = {scale * speeds[0], scale * speeds[1], scale * speeds[2]};
#pragma GCC unroll 1
    for (std::size_t line = 0; line < n_lines; ++line) {
      const LineModes::Complex &second = modes.eigenvalues[line % n];
      const LineModes::Complex &third = modes.eigenvalues[line / n];
      const Part of_line = scale * diagonal + second.real * scaled[1] + third.real * scaled[2];
      const Part imaginary_of_line = second.imaginary * scaled[1] + third.imaginary * scaled[2];
      for (std::size_t k = 0; k < half; ++k, ++values) {
        const Part real = of_line + modes.eigenvalues[k].real * scaled[0];
        const Part imaginary = imaginary_of_line + modes.eigenvalues[k].imaginary * scaled[0];
        const Part factor = scale / (real * real + imaginary * imaginary);
        *values = {factor * (values->real * real + values->imaginary * imaginary),
                   factor * (values->imaginary * real - values->real * imaginary)};
      }
    }
  }
};

} // namespace MICROMACRO_LANES
} // namespace MicroMacro::internal
