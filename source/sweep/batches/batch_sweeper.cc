#include "sweep/batches/batch_sweeper.h"

#include "sweep/cell_order.h"

#include <algorithm>

namespace MicroMacro::internal {

BatchSweeper::BatchSweeper(const CellOperators &cells, const SweepPlan &plan,
                           const AngularBasis &basis, double epsilon, std::vector<double> diagonal,
                           unsigned /*n_threads*/)
    : operators(cells, basis.size()), grid(cells.grid), plan(plan), epsilon(epsilon),
      inverses(Sweeper(cells, plan, basis, epsilon, std::move(diagonal), 1).all_inverses()),
      traces(plan.n_trace_values), swept_moments(grid.n_points(), grid.per_cell, basis.size())
{
  for (std::size_t lane = 0; lane < plan.direction_of_lane.size(); ++lane)
    for (std::size_t k = lane / n_lanes * basis.size(), end = k + basis.size(); k < end; ++k) {
      basis_values.push_back(basis.values[k][lane % n_lanes]);
      weighted_basis_values.push_back(basis.weighted_values[k][lane % n_lanes]);
    }
  for (const SweepPlan::Round &round : plan.rounds) {
    rounds.emplace_back();
    for (const SweepPlan::Stretch &stretch : round.stretches)
      add_visits(stretch, rounds.back());
  }
  for (const SweepPlan::WallTrace &outflow : plan.wall_outflows) {
    std::vector<SparseTerm> terms;
    for (std::size_t k = 0; k < plan.width; ++k)
      terms.push_back(
          {outflow.place + k, plan.outflow_weight(outflow.wall_point, outflow.first_lane + k)});
    wall_currents.add_row(outflow.wall_point, terms);
  }
}

void BatchSweeper::add_visits(const SweepPlan::Stretch &stretch, Round &round) const
{
  const SweepPlan::AngleSet &set = plan.angle_sets[stretch.angle_set];
  const FaceSlots *of_cell = &set.slots[stretch.first_slot];
  for (std::size_t visit = 0; visit < stretch.n_visits; ++visit) {
    const std::uint32_t cell = set.cells[stretch.first_visit + visit];
    const FaceSlots *slots = of_cell;
    for (std::size_t lane = set.first_lane; lane < set.first_lane + set.n_bundles * plan.width;
         ++lane) {
      if (plan.weight(lane) == 0)
        continue;
      std::vector<TraceTerm> inflows;
      std::vector<TraceTerm> outflows;
      slots = of_cell;
      for_each_face(grid, cell, [&](std::size_t face) {
        add_terms(face, *slots++, set, lane, inflows, outflows);
      });
      round.visits.push_back(
          {cell, static_cast<std::uint32_t>(lane), static_cast<std::uint32_t>(inflows.size()),
           static_cast<std::uint32_t>(outflows.size()), inverses.of(cell, lane)});
      for (const auto *terms : {&inflows, &outflows})
        round.terms.insert(round.terms.end(), terms->begin(), terms->end());
    }
    of_cell = slots;
  }
}

/// A face takes in |v·n| M times its trace, and gives out εg. A child face does both through the
/// interpolation from its coarse face.
void BatchSweeper::add_terms(std::size_t face, const FaceSlots &slots,
                             const SweepPlan::AngleSet &set, std::size_t lane,
                             std::vector<TraceTerm> &inflows,
                             std::vector<TraceTerm> &outflows) const
{
  const ReferenceCell &element = grid.element;
  const std::size_t n = grid.per_face;
  const DomainGrid::ChildFace *part =
      face < grid.n_whole_faces() ? nullptr : &grid.child_faces[face - grid.n_whole_faces()];
  const std::size_t side = part != nullptr
                               ? grid.shape(part->cell).split_faces[part->split_face].face
                               : face % grid.n_faces;
  for (std::size_t m = 0; m < n; ++m) {
    const double speed = std::max(0., -dot(grid.normal(face, m), plan.velocity(lane)));
    for (std::size_t i = 0; i < n; ++i) {
      const auto add = [&](std::vector<TraceTerm> &terms, std::size_t place, double weight) {
        if (weight != 0)
          terms.push_back({static_cast<std::uint32_t>(element.on_face(side, i)),
                           static_cast<std::uint32_t>(place), weight});
      };
      const double share = part != nullptr ? element.to_face_children[(part->child * n + m) * n + i]
                           : i == m        ? 1
                                           : 0;
      if (slots.incoming != FaceSlots::none)
        add(inflows, plan.place_of(set, lane, slots.incoming, m),
            speed *
                (element.is_simplex ? element.face_mass(i, m) / element.face_weights[m] : share));
      if (slots.outgoing != FaceSlots::none)
        add(outflows,
            plan.place_of(set, lane, slots.outgoing / FaceSlots::n_orders,
                          grid.orders[slots.outgoing % FaceSlots::n_orders * n + m]),
            epsilon * share);
    }
  }
}

void BatchSweeper::sweep(const MomentFieldOf<Lanes> &sources,
                         const DirectionalSourceOf<Lanes> &directional)
{
  std::fill(swept_moments.values.begin(), swept_moments.values.end(), Lanes{});
  BatchSweepJob job{};
  job.per_cell = grid.per_cell;
  job.n_packs = plan.n_packs();
  job.basis_size = basis_values.size() / plan.direction_of_lane.size();
  job.basis = basis_values.data();
  job.weighted_basis = weighted_basis_values.data();
  job.epsilon = epsilon;
  job.masses = grid.masses.data();
  job.sources = sources.values.data();
  job.h = directional.h;
  job.g = directional.g;
  job.traces = traces.data();
  job.moments = swept_moments.values.data();
  for (std::size_t k = 0; k < rounds.size(); ++k) {
    job.visits = rounds[k].visits.data();
    job.n_visits = rounds[k].visits.size();
    job.terms = rounds[k].terms.data();
    active_kernels<BatchSweepKernels>().sweep(job);
    plan.rounds[k].handed_over.hand_over(traces.data());
  }
}

void BatchSweeper::sum_wall_outflows(std::vector<Lanes> &currents) const
{
  currents.assign(plan.wall_points.size(), Lanes{});
  wall_currents.add_product(traces.data(), currents.data());
}

} // namespace MicroMacro::internal
