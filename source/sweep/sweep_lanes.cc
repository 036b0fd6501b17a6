#include "sweep/sweep_kernels.h"

#include "machine/pack.h"

namespace MicroMacro::internal {

namespace {

inline Pack negative_part(Pack pack)
{
  for (auto &part : pack.parts)
    part = part < 0 ? -part : Register{};
  return pack;
}

inline Pack reciprocal(Pack pack)
{
  for (auto &part : pack.parts)
    part = 1 / part;
  return pack;
}

/// Adds the sum of each pack's lanes to its entry of @p sums.
template <std::size_t count>
[[gnu::always_inline]] inline void add_sums_of_lanes(const Pack *packs, double *sums)
{
  constexpr std::size_t in_eights = n_registers == 1 ? count - count % n_lanes : 0;
#ifdef MICROMACRO_LANES_avx512
  // Summing eight packs at once, in the order of sum_of_lanes(), takes a third of the instructions.
  const auto by_four = [](Register x, Register y) {
    return __builtin_shufflevector(x, y, 0, 1, 2, 3, 8, 9, 10, 11) +
           __builtin_shufflevector(x, y, 4, 5, 6, 7, 12, 13, 14, 15);
  };
  const auto by_two = [](Register x, Register y) {
    return __builtin_shufflevector(x, y, 0, 1, 4, 5, 8, 9, 12, 13) +
           __builtin_shufflevector(x, y, 2, 3, 6, 7, 10, 11, 14, 15);
  };
#pragma GCC unroll 4
  for (std::size_t a = 0; a != in_eights; a += n_lanes) {
    const auto at = [&](std::size_t k) { return packs[a + k].parts[0]; };
    const Register x = by_two(by_four(at(0), at(2)), by_four(at(4), at(6)));
    const Register y = by_two(by_four(at(1), at(3)), by_four(at(5), at(7)));
    Pack all = load(sums + a);
    all.parts[0] += __builtin_shufflevector(x, y, 0, 8, 2, 10, 4, 12, 6, 14) +
                    __builtin_shufflevector(x, y, 1, 9, 3, 11, 5, 13, 7, 15);
    store(all, sums + a);
  }
#endif
#pragma GCC unroll 27
  for (std::size_t a = in_eights; a != count; ++a)
    sums[a] += sum_of_lanes(packs[a]);
}

/// The kernels for cells with @p n nodes along each of @p dim axes.
template <std::size_t dim, std::size_t n>
struct Cell {
  static constexpr std::size_t per_face = dim == 2 ? n : n * n;
  static constexpr std::size_t size = n * per_face;

  static constexpr std::size_t stride(std::size_t r) { return r == 0 ? 1 : r == 1 ? n : n * n; }

  /// Node i of the line through node a along the cell's axis r.
  static constexpr std::size_t along(std::size_t a, std::size_t r, std::size_t i)
  {
    return a + (i - a / stride(r) % n) * stride(r);
  }

  static constexpr std::size_t on_face(std::size_t f, std::size_t i)
  {
    return i % stride(f / 2) + (i / stride(f / 2) * n + f % 2 * (n - 1)) * stride(f / 2);
  }

  /// The upwind weight at node i of face f: |v·n| where v enters, and 0 where it leaves.
  static Pack inflow(const ShapeArrays &shape, const Pack *v, std::size_t f, std::size_t i)
  {
    const double *normal = shape.normals + (f * per_face + i) * dim;
    Pack sum = normal[0] * v[0];
    for (std::size_t k = 1; k < dim; ++k)
      sum += normal[k] * v[k];
    return negative_part(sum);
  }

  /// Computes the LU factors of diagonal + ε A, with the reciprocals of the pivots on the diagonal.
  /// The symmetric part is not negative, and is positive at the first node, so no rows need to be
  /// exchanged.
  static void factor(const ShapeArrays &shape, const double *diagonal, double epsilon,
                     const Pack *v, Pack *matrix)
  {
    for (std::size_t k = 0; k < size * size; ++k)
      matrix[k] = 0.;
    for (std::size_t a = 0; a < size; ++a) {
      matrix[a * size + a] = diagonal[a];
      for (std::size_t r = 0; r < dim; ++r)
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t k = 0; k < dim; ++k)
            matrix[a * size + along(a, r, i)] +=
                epsilon * shape.gradient[((k * size + a) * dim + r) * n + i] * v[k];
    }
    for (std::size_t f = 0; f < 2 * dim; ++f)
      for (std::size_t i = 0; i < per_face; ++i)
        matrix[on_face(f, i) * (size + 1)] += epsilon * inflow(shape, v, f, i);

    for (std::size_t k = 0; k < size; ++k) {
      Pack *pivot_row = matrix + k * size;
      pivot_row[k] = reciprocal(pivot_row[k]);
      for (Pack *row = pivot_row + size; row != matrix + size * size; row += size) {
        const Pack multiple = row[k] *= pivot_row[k];
        for (std::size_t j = k + 1; j < size; ++j)
          row[j] -= multiple * pivot_row[j];
      }
    }
  }

  static void substitute(const Pack *matrix, Pack *x)
  {
    for (std::size_t k = 0; k < size; ++k)
      for (std::size_t i = k + 1; i < size; ++i)
        x[i] -= matrix[i * size + k] * x[k];
    for (std::size_t k = size; k-- > 0;) {
      x[k] *= matrix[k * size + k];
      for (std::size_t i = 0; i < k; ++i)
        x[i] -= matrix[i * size + k] * x[k];
    }
  }

  /// Solves with diagonal + ε A for one right-hand side, from row @p a on, and keeps each row in
  /// registers. @p upper gets the rows of U divided by their pivots.
  template <std::size_t a>
  [[gnu::always_inline]] static void eliminate_from(const ShapeArrays &shape,
                                                    const double *diagonal, const Pack *scaled_v,
                                                    Pack *upper, Pack *x)
  {
    Pack row[size] = {};
    row[a] = diagonal[a];
#pragma GCC unroll 3
    for (std::size_t r = 0; r < dim; ++r) {
#pragma GCC unroll 12
      for (std::size_t m = 0; m < n * dim; ++m)
        row[along(a, r, m % n)] +=
            shape.gradient[((m / n * size + a) * dim + r) * n + m % n] * scaled_v[m / n];
      if (const std::size_t i = a / stride(r) % n; i == 0 || i == n - 1)
        row[a] += inflow(shape, scaled_v, 2 * r + i / (n - 1),
                         a % stride(r) + a / stride(r) / n * stride(r));
    }
    Pack given = x[a];
#pragma GCC unroll 16
    for (std::size_t k = a % stride(dim - 1) < a ? a % stride(dim - 1) : 0; k != a; ++k) {
#pragma GCC unroll 16
      for (std::size_t j = 0; j < size; ++j)
        if (j > k)
          row[j] -= row[k] * upper[k * size + j];
      given -= row[k] * x[k];
    }
    const Pack inverse = reciprocal(row[a]);
    x[a] = inverse * given;
#pragma GCC unroll 16
    for (std::size_t j = a + 1; j != size; ++j)
      upper[a * size + j] = inverse * row[j];
    if constexpr (a + 1 < size)
      eliminate_from<a + 1>(shape, diagonal, scaled_v, upper, x);
#pragma GCC unroll 16
    for (std::size_t j = size - 1; j != a; --j)
      x[a] -= upper[a * size + j] * x[j];
  }

  /// Solves in a cell that has no stored inverse.
  [[gnu::noinline]] static void solve(const ShapeArrays &shape, const double *diagonal,
                                      double epsilon, const Pack *v, Pack *__restrict matrix,
                                      Pack *__restrict x)
  {
    if constexpr (size * n_registers <= 18) {
      Pack scaled_v[dim];
      for (std::size_t k = 0; k < dim; ++k)
        scaled_v[k] = epsilon * v[k];
      eliminate_from<0>(shape, diagonal, scaled_v, matrix, x);
    } else {
      factor(shape, diagonal, epsilon, v, matrix);
      substitute(matrix, x);
    }
  }

  /// Fetches an array into the first-level cache, including its last line if it is not aligned.
  static void prefetch(const double *values, std::size_t count)
  {
#pragma GCC unroll 16
    for (std::size_t k = 0; k < count + 7; k += 8)
      __builtin_prefetch(values + k);
  }

  /// Fetches the data of a cell that comes soon. The processor cannot guess the order of the cells.
  static void prefetch_cell(const SweepJob &job, std::size_t cell)
  {
    prefetch(job.sources + cell * job.angles.n_basis * size, (dim + 1) * size);
    prefetch(job.moments + cell * job.angles.n_basis * size, (dim + 1) * size);
    if (job.matrices.inverse_of_cell[cell] < 0) {
      const ShapeArrays &shape = job.grid.shapes[job.grid.shape_of_cell[cell]];
      prefetch(shape.gradient, dim * size * dim * n);
      prefetch(shape.normals, 2 * dim * per_face * dim);
      prefetch(job.matrices.diagonal + cell * size, size);
    }
  }

  static void invert(const ShapeArrays &shape, const double *diagonal, double epsilon,
                     const Lanes *basis, std::size_t n_basis, std::size_t n_packs, Lanes *inverses,
                     Lanes *scratch)
  {
    for (std::size_t pack = 0; pack < n_packs; ++pack) {
      factor(shape, diagonal, epsilon, as_packs(basis) + pack * n_basis + 1, as_packs(scratch));
      for (std::size_t b = 0; b < size; ++b) {
        Pack *column = as_packs(inverses) + (pack * size + b) * size;
        for (std::size_t a = 0; a < size; ++a)
          column[a] = a == b ? 1. : 0.;
        substitute(as_packs(scratch), column);
      }
    }
  }

  [[gnu::always_inline]] static void right_hand_side(const SweepJob &job, const CellVisit &visit,
                                                     const ShapeArrays &shape, std::size_t pack,
                                                     const double *h, Pack *r)
  {
    const Pack *basis = as_packs(job.angles.basis) + pack * job.angles.n_basis;
    const double *sources = job.sources + visit.cell * job.angles.n_basis * size;
#pragma GCC unroll 27
    for (std::size_t a = 0; a < size; ++a) {
      r[a] = sources[a];
      for (std::size_t k = 1; k <= dim; ++k)
        r[a] += sources[k * size + a] * basis[k];
    }
    for (std::size_t k = dim + 1; k < job.angles.n_basis; ++k) {
#pragma GCC unroll 27
      for (std::size_t a = 0; a < size; ++a)
        r[a] += sources[k * size + a] * basis[k];
    }
    if (h != nullptr) {
#pragma GCC unroll 27
      for (std::size_t a = 0; a < size; ++a)
        r[a] += job.matrices.epsilon * shape.masses[a] * load(h + a * n_lanes);
    }
#pragma GCC unroll 6
    for (std::size_t f = 0; f < 2 * dim; ++f)
      if (visit.incoming[f] != CellVisit::none) {
        const Pack *trace = as_packs(job.angles.traces) +
                            (visit.incoming[f] * job.angles.n_packs + pack) * per_face;
#pragma GCC unroll 9
        for (std::size_t i = 0; i < per_face; ++i)
          r[on_face(f, i)] += inflow(shape, basis + 1, f, i) * trace[i];
      }
  }

  [[gnu::always_inline]] static void multiply(const Pack *inverse, const Pack *r, Pack *g)
  {
#pragma GCC unroll 27
    for (std::size_t a = 0; a < size; ++a)
      g[a] = inverse[a] * r[0];
    for (std::size_t b = 1; b < size; ++b)
#pragma GCC unroll 27
      for (std::size_t a = 0; a < size; ++a)
        g[a] += inverse[b * size + a] * r[b];
  }

  [[gnu::always_inline]] static void store_outflows(const SweepJob &job, const CellVisit &visit,
                                                    std::size_t pack, const Pack *g, double *h)
  {
#pragma GCC unroll 6
    for (std::size_t f = 0; f < 2 * dim; ++f)
      if (visit.outgoing[f] != CellVisit::none) {
        Pack *trace = as_packs(job.angles.traces) +
                      (visit.outgoing[f] * job.angles.n_packs + pack) * per_face;
        const std::uint32_t *order = job.grid.orders + visit.order[f] * per_face;
#pragma GCC unroll 9
        for (std::size_t i = 0; i < per_face; ++i)
          trace[order[i]] = job.matrices.epsilon * g[on_face(f, i)];
      }
    if (job.directional.is_replaced_by_solution)
#pragma GCC unroll 27
      for (std::size_t a = 0; a < size; ++a)
        store(g[a], h + a * n_lanes);
  }

  /// Adds the moments Π(Bₖ g) of a cell. @p g goes by (pack, node).
  [[gnu::always_inline]] static void add_moments(const SweepJob &job, std::size_t cell,
                                                 const Pack *g)
  {
    double *moments = job.moments + cell * job.angles.n_basis * size;
    for (std::size_t k = 0; k < job.angles.n_basis; ++k) {
      const Pack *weights = as_packs(job.angles.weighted_basis) + k;
      Pack sums[size];
#pragma GCC unroll 27
      for (std::size_t a = 0; a < size; ++a)
        sums[a] = weights[0] * g[a];
      for (std::size_t pack = 1; pack < job.angles.n_packs; ++pack) {
#pragma GCC unroll 27
        for (std::size_t a = 0; a < size; ++a)
          sums[a] += weights[pack * job.angles.n_basis] * g[pack * size + a];
      }
      add_sums_of_lanes<size>(sums, moments + k * size);
    }
  }

  static void sweep(const SweepJob &shared)
  {
    const SweepJob job = shared;
    Pack *solved = as_packs(job.scratch);
    Pack *matrix = solved + job.angles.n_packs * size;
    for (const CellVisit *visit = job.angles.visits; visit != job.angles.visits + job.grid.n_cells;
         ++visit) {
      const std::size_t cell = visit->cell;
      const ShapeArrays shape = job.grid.shapes[job.grid.shape_of_cell[cell]];
      const std::int32_t kind = job.matrices.inverse_of_cell[cell];
      const auto ahead = [&](std::ptrdiff_t count) {
        return job.angles.visits + job.grid.n_cells - visit > count ? visit[count].cell : cell;
      };
      const std::size_t next = ahead(1);
      __builtin_prefetch(job.matrices.inverse_of_cell + ahead(6));
      __builtin_prefetch(job.grid.shape_of_cell + ahead(6));
      __builtin_prefetch(job.grid.shapes + job.grid.shape_of_cell[ahead(4)]);
      prefetch_cell(job, ahead(2));
      for (std::size_t pack = 0; pack < job.angles.n_packs; ++pack) {
        double *h =
            job.directional.h == nullptr
                ? nullptr
                : job.directional.h +
                      (cell * job.angles.all_packs + job.angles.first_pack + pack) * size * n_lanes;
        // The processor cannot guess where the next cell's packs of this angle set lie.
        for (std::size_t a = 0; a < size && h != nullptr; ++a)
          __builtin_prefetch(
              job.directional.h +
              ((next * job.angles.all_packs + job.angles.first_pack + pack) * size + a) * n_lanes);
        Pack r[size];
        Pack g[size];
        right_hand_side(job, *visit, shape, pack, h, r);
        Pack *kept = solved + pack * size;
        if (kind >= 0) {
          multiply(as_packs(job.matrices.inverses) +
                       (kind * job.angles.all_packs + job.angles.first_pack + pack) * size * size,
                   r, g);
#pragma GCC unroll 27
          for (std::size_t a = 0; a < size; ++a)
            kept[a] = g[a];
        } else {
          for (std::size_t a = 0; a < size; ++a)
            kept[a] = r[a];
          solve(shape, job.matrices.diagonal + cell * size, job.matrices.epsilon,
                as_packs(job.angles.basis) + pack * job.angles.n_basis + 1, matrix, kept);
        }
        store_outflows(job, *visit, pack, kept, h);
      }
      add_moments(job, cell, solved);
    }
  }

  static void negative_gradient(const GridArrays &grid, const double *u, double *result,
                                std::size_t between)
  {
    for (std::size_t cell = 0; cell < grid.n_cells; ++cell, result += between) {
      // Differences keep the gradient of a constant at 0, however large that is.
      const std::uint32_t *nodes = grid.node_of_point + cell * size;
      double local[size];
      for (std::size_t a = 0; a < size; ++a)
        local[a] = u[nodes[0]] - u[nodes[a]];
      const double *entry = grid.shapes[grid.shape_of_cell[cell]].gradient;
      for (std::size_t k = 0; k < dim; ++k)
#pragma GCC unroll 16
        for (std::size_t a = 0; a < size; ++a) {
          double sum = 0;
          for (std::size_t r = 0; r < dim; ++r)
            for (std::size_t i = 0; i < n; ++i)
              sum += *entry++ * local[along(a, r, i)];
          result[k * size + a] = sum;
        }
    }
  }

  static void add_divergence(const GridArrays &grid, const double *currents, std::size_t between,
                             double *result)
  {
    for (std::size_t cell = 0; cell < grid.n_cells; ++cell, currents += between) {
      double local[size] = {};
      const double *entry = grid.shapes[grid.shape_of_cell[cell]].gradient;
      for (std::size_t k = 0; k < dim; ++k)
#pragma GCC unroll 16
        for (std::size_t a = 0; a < size; ++a)
          for (std::size_t r = 0; r < dim; ++r)
            for (std::size_t i = 0; i < n; ++i)
              local[along(a, r, i)] += *entry++ * currents[k * size + a];
      for (std::size_t a = 0; a < size; ++a)
        result[grid.node_of_point[cell * size + a]] -= local[a];
    }
  }

  static constexpr CellKernels kernels = {sweep, invert, negative_gradient, add_divergence};
};

} // namespace

template <>
SweepKernels SweepKernels::compiled_for<compiled_set>()
{
  return {{{Cell<2, 2>::kernels, Cell<2, 3>::kernels, Cell<2, 4>::kernels, Cell<2, 5>::kernels},
           {Cell<3, 2>::kernels, Cell<3, 3>::kernels, Cell<3, 4>::kernels, Cell<3, 5>::kernels}}};
}

} // namespace MicroMacro::internal
