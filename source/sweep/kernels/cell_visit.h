#pragma once

#include "sweep/kernels/cell_solver.h"

namespace MicroMacro::internal {
inline namespace MICROMACRO_LANES {

/// Follows an angle set through the cells, and does all of a visit but the solve. @p Value is its
/// type of bundle.
template <typename Element, typename Value>
class CellVisit {
public:
  static constexpr std::size_t size = Element::size;
  static constexpr std::size_t width = width_of<Value>;

  /// Begins before the first cell of the @p angles.
  void begin(const SweepJob &of_job, const AngleSetArrays &angles)
  {
    job = &of_job;
    set = angles;
    turn = 0;
    next_slots = set.slots;
  }

  /// Moves on to the next cell. Returns false if there is none.
  [[gnu::always_inline]] bool advance()
  {
    if (turn == set.n_visits)
      return false;
    cell = set.cells[turn];
    shape = &job->grid.shapes[job->grid.shape_of_cell[cell]];
    inverse_index = job->matrices.inverse_of_cell[cell];
    slots = next_slots;
    next_slots += Element::n_faces + shape->n_split_faces * job->grid.element.n_face_children;
    prefetch_next_cells();
    ++turn;
    return true;
  }

  std::size_t first_lane(std::size_t bundle) const { return set.first_lane + bundle * width; }
  std::size_t n_bundles() const { return width == 1 ? 1 : set.n_bundles; }
  bool has_inverse() const { return inverse_index >= 0; }
  bool has_modes() const { return inverse_index == CellMatrices::by_modes; }

  [[gnu::always_inline]] void right_hand_side(std::size_t bundle, Value *__restrict r) const
  {
    const double *sources = job->sources + cell * job->basis.size * size;
    Value v[Element::dim];
    for (std::size_t k = 0; k < Element::dim; ++k)
      v[k] = basis(job->basis.values, bundle, k + 1);
    for (std::size_t a = 0; a < size; ++a) {
      Value sum = sources[a];
      for (std::size_t k = 0; k < Element::dim; ++k)
        sum += sources[(k + 1) * size + a] * v[k];
      r[a] = sum;
    }
    for (std::size_t k = Element::dim + 1; k < job->basis.size; ++k) {
      const Value harmonic = basis(job->basis.values, bundle, k);
      for (std::size_t a = 0; a < size; ++a)
        r[a] += sources[k * size + a] * harmonic;
    }
    if (job->directional.h != nullptr) {
      const double *h = job->directional.h + index_in_g(cell, bundle);
      for (std::size_t a = 0; a < size; ++a)
        r[a] += job->matrices.epsilon * shape->masses[a] * load_bundle<Value>(h + a * n_lanes);
    }
#pragma GCC unroll 6
    for (std::size_t f = 0; f < Element::n_faces; ++f)
      if (slots[f].incoming != FaceSlots::none)
        Element::add_inflow(job->grid.element, shape->metric, v, f,
                            trace(slots[f].incoming, bundle), r);
    if (!Element::is_simplex && shape->n_split_faces > 0)
      child_traces(bundle).add_inflows(v, r);
  }

  /// Multiplies @p r by the stored inverse, in strips of rows whose sums stay in the registers.
  [[gnu::always_inline]] void multiply(std::size_t bundle, const Value *r,
                                       Value *__restrict g) const
  {
    const Value *inverse = &bundle_at<Value>(
        job->matrices.inverses +
        (inverse_index * job->basis.n_packs * n_lanes + first_lane(bundle)) * size * size);
#pragma GCC unroll 1
    for (std::size_t first = 0; first < size; first += strip) {
      Value sums[strip];
      for (std::size_t a = 0; a < strip; ++a)
        sums[a] = inverse[first + a] * r[0];
      for (std::size_t b = 1; b < size; ++b)
        for (std::size_t a = 0; a < strip; ++a)
          sums[a] += inverse[b * size + first + a] * r[b];
      for (std::size_t a = 0; a < strip; ++a)
        g[first + a] = sums[a];
    }
  }

  /// Writes the outgoing traces, and g itself if the job asks for it.
  [[gnu::always_inline]] void store(std::size_t bundle, const Value *__restrict g) const
  {
    const double epsilon = job->matrices.epsilon;
#pragma GCC unroll 6
    for (std::size_t f = 0; f < Element::n_faces; ++f)
      if (slots[f].outgoing != FaceSlots::none) {
        const std::uint32_t outgoing = slots[f].outgoing;
        Value *values = trace(outgoing / FaceSlots::n_orders, bundle);
        const std::uint32_t *order =
            job->grid.orders + outgoing % FaceSlots::n_orders * Element::per_face;
#pragma GCC unroll 9
        for (std::size_t i = 0; i < Element::per_face; ++i)
          values[order[i]] = epsilon * g[Element::on_face(f, i)];
      }
    if (!Element::is_simplex && shape->n_split_faces > 0)
      child_traces(bundle).store_outflows(epsilon, g);
    if (job->directional.g != nullptr) {
      double *stored = job->directional.g + index_in_g(cell, bundle);
      for (std::size_t a = 0; a < size; ++a)
        store_bundle(g[a], stored + a * n_lanes);
    }
  }

  /// Adds the moments Π(Bₖ g) of the cell. @p g goes by (bundle, node).
  [[gnu::always_inline]] void add_moments(const Value *__restrict g) const
  {
    double *moments = job->moments + cell * job->basis.size * size;
    for (std::size_t k = 0; k < job->basis.size; ++k) {
      Value sums[size];
      const Value first_weight = basis(job->basis.weighted_values, 0, k);
      for (std::size_t a = 0; a < size; ++a)
        sums[a] = first_weight * g[a];
      for (std::size_t bundle = 1; bundle < n_bundles(); ++bundle) {
        const Value weight = basis(job->basis.weighted_values, bundle, k);
        for (std::size_t a = 0; a < size; ++a)
          sums[a] += weight * g[bundle * size + a];
      }
      add_sums_of_lanes<size>(sums, moments + k * size);
    }
  }

  std::size_t cell = 0;

private:
  /// The greatest number of rows that divides the size, and whose sums fit in the registers.
  static constexpr std::size_t strip = [] {
    const std::size_t registers = register_lanes == 8 ? 28 : 14;
    std::size_t rows =
        registers * register_lanes / (width == 4 && register_lanes == 8 ? 16 : width);
    while (size % rows != 0)
      --rows;
    return rows;
  }();

  const Value &basis(const Lanes *values, std::size_t bundle, std::size_t k) const
  {
    return bundle_at<Value>(reinterpret_cast<const double *>(values) +
                            basis_index(job->basis, first_lane(bundle), k));
  }

  std::size_t index_in_g(std::size_t of_cell, std::size_t bundle) const
  {
    const std::size_t lane = first_lane(bundle);
    return (of_cell * job->basis.n_packs + lane / n_lanes) * size * n_lanes + lane % n_lanes;
  }

  Value *trace(std::size_t slot, std::size_t bundle) const
  {
    return &bundle_at<Value>(set.traces) + (slot * n_bundles() + bundle) * Element::per_face;
  }

  ChildTraces<Value> child_traces(std::size_t bundle) const
  {
    return {job->grid, *shape, slots + Element::n_faces, trace(0, bundle),
            n_bundles() * Element::per_face};
  }

  /// Fetches an array into the first-level cache, including its last line if it is not aligned.
  [[gnu::always_inline]] static void prefetch(const double *values, std::size_t count)
  {
    for (std::size_t k = 0; k < count + 7; k += 8)
      __builtin_prefetch(values + k);
  }

  /// The processor cannot guess the order of the cells. An index is fetched some visits before the
  /// array that it leads to.
  [[gnu::always_inline]] void prefetch_next_cells() const
  {
    const auto ahead = [&](std::size_t count) -> std::size_t {
      return turn + count < set.n_visits ? set.cells[turn + count] : cell;
    };
    __builtin_prefetch(slots + 6 * Element::n_faces);
    __builtin_prefetch(job->matrices.inverse_of_cell + ahead(6));
    __builtin_prefetch(job->grid.shape_of_cell + ahead(6));
    __builtin_prefetch(job->grid.shapes + job->grid.shape_of_cell[ahead(4)]);
    // Single directions take turns, so the next visit of each is far enough away.
    const std::size_t soon = ahead(width == 1 ? 1 : 2);
    prefetch(job->sources + soon * job->basis.size * size, (Element::dim + 1) * size);
    prefetch(job->moments + soon * job->basis.size * size, (Element::dim + 1) * size);
    if (job->matrices.inverse_of_cell[soon] < 0) {
      prefetch(job->grid.shapes[job->grid.shape_of_cell[soon]].metric,
               Element::dim * Element::n_speeds);
      prefetch(job->matrices.diagonal + soon * size, size);
    }
    const double *g = job->directional.h != nullptr ? job->directional.h : job->directional.g;
    for (std::size_t bundle = 0; bundle < n_bundles() && g != nullptr; ++bundle)
      prefetch(g + index_in_g(ahead(1), bundle), (size - 1) * n_lanes - 6);
  }

  const SweepJob *job = nullptr;
  AngleSetArrays set = {};
  std::size_t turn = 0;
  const ShapeArrays *shape = nullptr;
  std::int32_t inverse_index = -1;
  const FaceSlots *slots = nullptr;
  const FaceSlots *next_slots = nullptr;
};

} // namespace MICROMACRO_LANES
} // namespace MicroMacro::internal
