// The matrices of one cell, for each kind of cell.
//
// The streaming operator of a cell is A = Σₖ vₖ Gₖ, plus |v·n| M on each face where v enters. That
// is a skew matrix plus ½ |v·n| M on all faces. It depends on the direction and the shape only
// through the *speeds* Σₖ vₖ metricₖ, which are v in the coordinates of the unit cell.
//
// `Value` is a double, a register or a PackOf, with one direction in each lane.
#pragma once

#include "sweep/kernels/bundle.h"
#include "sweep/kernels/cell_arrays.h"

namespace MicroMacro::internal {
inline namespace MICROMACRO_LANES {

/// Speed number @p j of a cell of the kind Element.
template <typename Element, typename Value>
[[gnu::always_inline]] inline Value speed(const double *metric, const Value *v, std::size_t j)
{
  Value sum = metric[j] * v[0];
  for (std::size_t k = 1; k < Element::dim; ++k)
    sum += metric[k * Element::n_speeds + j] * v[k];
  return sum;
}

/// A quadrilateral or a hexahedron with @p n nodes along each axis. Gₖ = Σᵣ (cᵣₖ H + H cᵣₖ), where
/// c is the metric and H is ElementArrays::derivatives along the axis r. This split form keeps the
/// energy from growing on distorted cells.
template <std::size_t dimension, std::size_t n>
struct Hypercube {
  static constexpr std::size_t dim = dimension;
  static constexpr bool is_simplex = false;
  static constexpr std::size_t n_faces = 2 * dim;
  static constexpr std::size_t per_face = dim == 2 ? n : n * n;
  static constexpr std::size_t size = n * per_face;
  static constexpr std::size_t n_speeds = dim * size;

  static constexpr std::size_t stride(std::size_t r) { return r == 0 ? 1 : r == 1 ? n : n * n; }

  static constexpr std::size_t on_face(std::size_t f, std::size_t i)
  {
    return i % stride(f / 2) + (i / stride(f / 2) * n + f % 2 * (n - 1)) * stride(f / 2);
  }

  /// Stores diagonal + A in a @p matrix whose rows lie @p length apart.
  template <std::size_t length, typename Value>
  [[gnu::always_inline]] static void assemble(const ElementArrays &element, const Value *speeds,
                                              const Value *diagonal, Value *__restrict matrix)
  {
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t b = 0; b < size; ++b)
        matrix[a * length + b] = Value{};
      matrix[a * length + a] = diagonal[a];
    }
#pragma GCC unroll 3
    for (std::size_t r = 0; r < dim; ++r, speeds += size)
      for (std::size_t line = 0; line < per_face; ++line) {
        const std::size_t first = on_face(2 * r, line);
#pragma GCC unroll 5
        for (std::size_t i = 0; i < n; ++i) {
          const std::size_t a = first + i * stride(r);
          if (i == 0 || i == n - 1)
            matrix[a * length + a] += 0.5 * magnitude(speeds[a]);
#pragma GCC unroll 5
          for (std::size_t j = 0; j < i; ++j) {
            const std::size_t b = first + j * stride(r);
            const Value entry = element.derivatives[i * n + j] * (speeds[a] + speeds[b]);
            matrix[a * length + b] = entry;
            matrix[b * length + a] = -entry;
          }
        }
      }
  }

  /// Adds |v·n| M @p trace on face @p f, where v enters.
  template <typename Value>
  [[gnu::always_inline]] static void add_inflow(const ElementArrays & /*element*/,
                                                const double *metric, const Value *v, std::size_t f,
                                                const Value *trace, Value *result)
  {
#pragma GCC unroll 9
    for (std::size_t i = 0; i < per_face; ++i) {
      const Value along = speed<Hypercube>(metric, v, f / 2 * size + on_face(f, i));
      result[on_face(f, i)] += negative_part(f % 2 == 0 ? Value(0.) - along : along) * trace[i];
    }
  }

  /// Adds Gₖ u to @p result, by (k, node).
  [[gnu::always_inline]] static void add_gradient(const ElementArrays &element,
                                                  const ShapeArrays &shape, const double *u,
                                                  double *__restrict result)
  {
#pragma GCC unroll 3
    for (std::size_t r = 0; r < dim; ++r) {
      double slope[size] = {};
      add_along<false>(element, r, u, slope);
      for (std::size_t k = 0; k < dim; ++k) {
        const double *metric = shape.metric + (k * dim + r) * size;
        // A metric that is constant along the axis commutes with H.
        const double factor = shape.is_affine ? 2 : 1;
        for (std::size_t a = 0; a < size; ++a)
          result[k * size + a] += factor * metric[a] * slope[a];
        if (shape.is_affine)
          continue;
        double product[size];
        for (std::size_t a = 0; a < size; ++a)
          product[a] = metric[a] * u[a];
        add_along<false>(element, r, product, result + k * size);
      }
    }
  }

  /// Adds Σₖ Gₖᵀ Jₖ to @p result.
  [[gnu::always_inline]] static void add_transposed(const ElementArrays &element,
                                                    const ShapeArrays &shape,
                                                    const double *currents,
                                                    double *__restrict result)
  {
#pragma GCC unroll 3
    for (std::size_t r = 0; r < dim; ++r) {
      double along[size] = {};
      for (std::size_t k = 0; k < dim; ++k) {
        const double *metric = shape.metric + (k * dim + r) * size;
        const double factor = shape.is_affine ? 2 : 1;
        for (std::size_t a = 0; a < size; ++a)
          along[a] += factor * metric[a] * currents[k * size + a];
        if (shape.is_affine)
          continue;
        double slope[size] = {};
        add_along<true>(element, r, currents + k * size, slope);
        for (std::size_t a = 0; a < size; ++a)
          result[a] += metric[a] * slope[a];
      }
      add_along<true>(element, r, along, result);
    }
  }

private:
  /// Adds H u or Hᵀ u along the axis @p r.
  template <bool is_transposed>
  [[gnu::always_inline]] static void add_along(const ElementArrays &element, std::size_t r,
                                               const double *__restrict u,
                                               double *__restrict result)
  {
    const std::size_t step = stride(r);
    for (std::size_t block = 0; block < size; block += n * step)
      for (std::size_t j = 0; j < n; ++j)
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t a = block; a < block + step; ++a)
            result[a + i * step] +=
                element.derivatives[is_transposed ? j * n + i : i * n + j] * u[a + j * step];
  }
};

/// A straight triangle or tetrahedron. Gₖ = Σᵣ cᵣₖ Tᵣ, where c is the metric and Tᵣ is
/// ElementArrays::derivatives. Its functions are those of Hypercube.
template <std::size_t dimension, std::size_t degree>
struct Simplex {
  static constexpr std::size_t dim = dimension;
  static constexpr bool is_simplex = true;
  static constexpr std::size_t n_faces = dim + 1;
  static constexpr std::size_t per_face = degree == 1 ? dim : (1U << dim) - 1;
  static constexpr std::size_t size = degree == 1 ? dim + 1 : (2U << dim) - 1;
  static constexpr std::size_t n_speeds = dim;

  /// This is ReferenceCell::on_face(), for the compiler to unroll.
  static constexpr std::size_t on_face(std::size_t f, std::size_t i)
  {
    constexpr std::uint8_t of_triangle[3][3] = {{1, 2, 4}, {0, 2, 5}, {0, 1, 3}};
    constexpr std::uint8_t of_tetrahedron[4][7] = {{1, 2, 3, 5, 9, 8, 12},
                                                   {0, 2, 3, 6, 9, 7, 13},
                                                   {0, 1, 3, 4, 8, 7, 11},
                                                   {0, 1, 2, 4, 5, 6, 10}};
    return dim == 2 ? of_triangle[f][i] : of_tetrahedron[f][i];
  }

  template <std::size_t length, typename Value>
  [[gnu::always_inline]] static void assemble(const ElementArrays &element, const Value *speeds,
                                              const Value *diagonal, Value *__restrict matrix)
  {
    Value weights[n_faces];
    for (std::size_t f = 0; f < n_faces; ++f)
      weights[f] = 0.5 * magnitude(outward_speed(speeds, f));
#pragma GCC unroll 15
    for (std::size_t a = 0; a < size; ++a)
#pragma GCC unroll 15
      for (std::size_t b = 0; b <= a; ++b) {
        Value even = a == b ? diagonal[a] : Value{};
#pragma GCC unroll 4
        for (std::size_t f = 0; f < n_faces; ++f)
          if (places.of[f][a] < per_face && places.of[f][b] < per_face)
            even += element.face_mass[places.of[f][a] * per_face + places.of[f][b]] * weights[f];
        const double *entries = element.skew_derivatives + (a * size + b) * dim;
        Value skew = entries[0] * speeds[0];
        for (std::size_t r = 1; r < dim; ++r)
          skew += entries[r] * speeds[r];
        matrix[b * length + a] = even - skew;
        matrix[a * length + b] = a == b ? even : even + skew;
      }
  }

  template <typename Value>
  [[gnu::always_inline]] static void add_inflow(const ElementArrays &element, const double *metric,
                                                const Value *v, std::size_t f, const Value *trace,
                                                Value *result)
  {
    Value speeds[dim];
    for (std::size_t r = 0; r < dim; ++r)
      speeds[r] = speed<Simplex>(metric, v, r);
    const Value weight = negative_part(outward_speed(speeds, f));
    Value sums[per_face];
    for (std::size_t i = 0; i < per_face; ++i)
      sums[i] = element.face_mass[i] * trace[0];
    for (std::size_t j = 1; j < per_face; ++j)
      for (std::size_t i = 0; i < per_face; ++i)
        sums[i] += element.face_mass[j * per_face + i] * trace[j];
#pragma GCC unroll 7
    for (std::size_t i = 0; i < per_face; ++i)
      result[on_face(f, i)] += weight * sums[i];
  }

  [[gnu::always_inline]] static void add_gradient(const ElementArrays &element,
                                                  const ShapeArrays &shape, const double *u,
                                                  double *__restrict result)
  {
    for (std::size_t r = 0; r < dim; ++r) {
      double slope[size] = {};
      add_product(element.transposed_derivatives + r * size * size, u, slope);
      for (std::size_t k = 0; k < dim; ++k)
        for (std::size_t a = 0; a < size; ++a)
          result[k * size + a] += shape.metric[k * dim + r] * slope[a];
    }
  }

  [[gnu::always_inline]] static void add_transposed(const ElementArrays &element,
                                                    const ShapeArrays &shape,
                                                    const double *currents,
                                                    double *__restrict result)
  {
    for (std::size_t r = 0; r < dim; ++r) {
      double along[size] = {};
      for (std::size_t k = 0; k < dim; ++k)
        for (std::size_t a = 0; a < size; ++a)
          along[a] += shape.metric[k * dim + r] * currents[k * size + a];
      add_product(element.derivatives + r * size * size, along, result);
    }
  }

private:
  /// For each face and node, its place on that face, or per_face if it is not on it.
  struct Places {
    std::size_t of[n_faces][size];
  };
  static constexpr Places places = [] {
    Places all{};
    for (std::size_t f = 0; f < n_faces; ++f) {
      for (std::size_t a = 0; a < size; ++a)
        all.of[f][a] = per_face;
      for (std::size_t i = 0; i < per_face; ++i)
        all.of[f][on_face(f, i)] = i;
    }
    return all;
  }();

  /// v·n on face @p f, times its area.
  template <typename Value>
  [[gnu::always_inline]] static Value outward_speed(const Value *speeds, std::size_t f)
  {
    constexpr double factor = dim;
    if (f > 0)
      return -factor * speeds[f - 1];
    return factor * (dim == 2 ? speeds[0] + speeds[1] : speeds[0] + speeds[1] + speeds[dim - 1]);
  }

  /// Adds the product of a matrix that is stored by @p columns.
  [[gnu::always_inline]] static void add_product(const double *columns, const double *u,
                                                 double *__restrict result)
  {
    double sums[size] = {};
#pragma GCC unroll 1
    for (std::size_t b = 0; b < size; ++b)
      for (std::size_t a = 0; a < size; ++a)
        sums[a] += columns[b * size + a] * u[b];
    for (std::size_t a = 0; a < size; ++a)
      result[a] += sums[a];
  }
};

/// Makes a KernelsByCell from the function kernels() of a template on the element.
template <template <typename> class Of, typename Kernels>
constexpr KernelsByCell<Kernels> for_all_elements()
{
  return {{{Of<Hypercube<2, 2>>::kernels(), Of<Hypercube<2, 3>>::kernels(),
            Of<Hypercube<2, 4>>::kernels(), Of<Hypercube<2, 5>>::kernels()},
           {Of<Hypercube<3, 2>>::kernels(), Of<Hypercube<3, 3>>::kernels(),
            Of<Hypercube<3, 4>>::kernels(), Of<Hypercube<3, 5>>::kernels()}},
          {{Of<Simplex<2, 1>>::kernels(), Of<Simplex<2, 2>>::kernels()},
           {Of<Simplex<3, 1>>::kernels(), Of<Simplex<3, 2>>::kernels()}}};
}

} // namespace MICROMACRO_LANES
} // namespace MicroMacro::internal
