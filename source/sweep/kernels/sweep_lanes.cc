#include "sweep/kernels/sweep_kernels.h"

#include "sweep/kernels/cell_visit.h"
#include "sweep/kernels/mode_solver.h"

namespace MicroMacro::internal {

namespace {

template <typename Element>
struct Sweeps {
  static constexpr std::size_t size = Element::size;

  /// Solves for a bundle in a cell whose line modes make its matrix diagonal.
  template <typename Value>
  static void solve_by_modes(const SweepJob &job, std::size_t cell, std::size_t first_lane,
                             const Value *r, Value *g)
  {
    if constexpr (!Element::is_simplex && is_solved_by_modes(size)) {
      if constexpr (width_of<Value> == 1)
        ModeSolver<Element, double>::solve(job, cell, first_lane, r, g, 1);
      else
        for (std::size_t part = 0; part < Value::n_parts; ++part)
          ModeSolver<Element, typename Value::Part>::solve(
              job, cell, first_lane + part * Value::part_lanes, &r->parts[part], &g->parts[part],
              Value::n_parts);
    }
  }

  /// Solves for a bundle in a cell that has no stored inverse, one register after another.
  template <typename Value>
  [[gnu::noinline]] static void solve_bundle(const SweepJob &job, std::size_t cell,
                                             std::size_t first_lane, const Value *r, Value *g)
  {
    using Solver = CellSolver<Element, typename Value::Part>;
    Solver solver(job);
    for (std::size_t part = 0; part < Value::n_parts; ++part) {
      solver.set_all(cell, first_lane + part * Value::part_lanes);
      typename Value::Part x[Solver::padded_size];
      for (std::size_t a = 0; a < Solver::padded_size; ++a)
        x[a] = a < size ? r[a].parts[part] : typename Value::Part{};
      solver.solve(x);
      for (std::size_t a = 0; a < size; ++a)
        g[a].parts[part] = x[a];
    }
  }

  /// The sweep of an angle set whose directions all visit the cells in the same order.
  template <std::size_t width>
  static void sweep_bundles(const SweepJob &shared)
  {
    using Value = PackOf<width>;
    const SweepJob job = shared;
    auto *solved = reinterpret_cast<Value *>(job.scratch + sweep_scratch_size(size, 0));
    CellVisit<Element, Value> visit;
    for (visit.begin(job, job.sets[0]); visit.advance();) {
      for (std::size_t bundle = 0; bundle < visit.n_bundles(); ++bundle) {
        Value r[size];
        Value *g = solved + bundle * size;
        visit.right_hand_side(bundle, r);
        if (visit.has_inverse())
          visit.multiply(bundle, r, g);
        else if (visit.has_modes())
          solve_by_modes(shared, visit.cell, visit.first_lane(bundle), r, g);
        else
          solve_bundle(shared, visit.cell, visit.first_lane(bundle), r, g);
        visit.store(bundle, g);
      }
      visit.add_moments(solved);
    }
  }

  using SingleVisit = CellVisit<Element, double>;

  [[gnu::noinline]] static void finish(const SingleVisit &visit, const double *g)
  {
    visit.store(0, g);
    visit.add_moments(g);
  }

  /// Takes a direction through the cells that need no elimination. Returns whether it has stopped
  /// at one that does, whose right-hand side is then in @p r.
  static bool advance_to_solve(const SweepJob &job, SingleVisit &visit, double *r)
  {
    while (visit.advance()) {
      visit.right_hand_side(0, r);
      if (!visit.has_inverse() && !visit.has_modes())
        return true;
      double g[size] = {};
      if (visit.has_inverse())
        visit.multiply(0, r, g);
      else
        solve_by_modes(job, visit.cell, visit.first_lane(0), r, g);
      finish(visit, g);
    }
    return false;
  }

  /// Solves in the cells of up to a register of @p waiting directions.
  static void solve_waiting(const SweepJob &job, SingleVisit *const *waiting, std::size_t count,
                            double (*values)[size])
  {
    using Solver = CellSolver<Element, Register>;
    Solver solver(job);
    Register x[Solver::padded_size];
    for (std::size_t place = 0; place < register_lanes; ++place) {
      const std::size_t from = place < count ? place : 0;
      solver.set_one(place, waiting[from]->cell, waiting[from]->first_lane(0));
      for (std::size_t a = 0; a < Solver::padded_size; ++a)
        lane_of(x[a], place) = a < size ? values[from][a] : 0;
    }
    solver.solve(x);
    for (std::size_t place = 0; place < count && place < register_lanes; ++place)
      for (std::size_t a = 0; a < size; ++a)
        values[place][a] = lane_of(x[a], place);
  }

  /// The sweep of directions that each have their own order. The lanes then solve in different
  /// cells, and no face has to be lagged for a direction that only nearly shares an order.
  static void sweep_single_directions(const SweepJob &job)
  {
    SingleVisit visits[n_lanes];
    for (std::size_t k = 0; k < job.n_sets; ++k)
      visits[k].begin(job, job.sets[k]);
    for (std::size_t count = 1; count > 0;) {
      SingleVisit *waiting[n_lanes];
      double values[n_lanes][size];
      count = 0;
      for (std::size_t k = 0; k < job.n_sets; ++k)
        if (advance_to_solve(job, visits[k], values[count]))
          waiting[count++] = &visits[k];
      for (std::size_t first = 0; first < count; first += register_lanes)
        solve_waiting(job, waiting + first, count - first, values + first);
      for (std::size_t k = 0; k < count; ++k)
        finish(*waiting[k], values[k]);
    }
  }

  static void invert(const SweepJob &job, std::size_t cell, std::size_t width)
  {
    using Solver = CellSolver<Element, Register>;
    const std::size_t all_lanes = job.basis.n_packs * n_lanes;
    double *inverses =
        job.matrices.inverses + job.matrices.inverse_of_cell[cell] * all_lanes * size * size;
    Solver solver(job);
    for (std::size_t first = 0; first < all_lanes; first += register_lanes) {
      solver.set_all(cell, first);
      const auto factors = solver.factor();
      for (std::size_t b = 0; b < size; ++b) {
        Register column[Solver::padded_size] = {};
        column[b] += 1;
        factors.solve(column);
#pragma GCC unroll 1
        for (std::size_t lane = first; lane < first + register_lanes; ++lane) {
          double *into = inverses + (lane / width * size + b) * size * width + lane % width;
#pragma GCC unroll 1
          for (std::size_t a = 0; a < size; ++a)
            into[a * width] = lane_of(column[a], lane - first);
        }
      }
    }
  }

  /// These are the widths that packing_of() can choose.
  static constexpr CellSweeps kernels()
  {
    CellSweeps all = {nullptr, nullptr, nullptr, invert};
    if constexpr (!Element::is_simplex)
      all.of_packs = sweep_bundles<n_lanes>;
    if constexpr (Element::dim == 2)
      all.of_half_packs = sweep_bundles<n_lanes / 2>;
    else
      all.of_single_directions = sweep_single_directions;
    return all;
  }
};

} // namespace

template <>
SweepKernels SweepKernels::compiled_for<compiled_set>()
{
  return {for_all_elements<Sweeps, CellSweeps>()};
}

} // namespace MicroMacro::internal
