#pragma once

#include "mesh/domain_grid.h"
#include "sweep/angular_layout.h"
#include "sweep/kernels/sweep_kernels.h"
#include "sweep/packing.h"
#include "velocity/directions.h"

namespace MicroMacro::internal {

/// The course of a sweep, which depends on the grid and the directions alone: the directions in
/// packs of n_lanes, the order in which the packs visit the cells, and the traces between cells.
struct SweepPlan {
  /// Bundles of directions that share an order of the cells. See AngleSetArrays.
  struct AngleSet {
    std::size_t first_lane = 0;
    std::size_t n_bundles = 0;
    std::vector<std::uint32_t> cells;
    std::vector<FaceSlots> slots;
    /// Where this set's traces begin among the doubles of all sets.
    std::size_t first_trace = 0;
  };

  /// One value of εg that leaves a cell, and that the sweep cannot pass straight to the next cell.
  /// That happens on a periodic side, at a mirror, between ranks, and in a cycle of the mesh.
  struct Outflow {
    /// The index of the value among the doubles of all traces.
    std::size_t place;
    /// The point that it leaves from, and its lane among all packs.
    std::uint32_t point;
    std::uint32_t lane;
  };

  /// Carries outflows to the faces where they enter, on this rank or another.
  struct FaceExchange {
    /// Makes the values that enter on this rank from those of its outflows. All ranks of the team
    /// call this.
    template <typename Number>
    std::vector<Number> carry(std::vector<Number> leaving) const
    {
      std::vector<Number> arriving = routes.reply(std::move(leaving));
      if (shares.empty())
        return arriving;
      std::vector<Number> entering(places.size());
      for (std::size_t k = 0; k < shares.size(); ++k)
        entering[shares[k].first] += shares[k].second * arriving[k];
      return entering;
    }

    /// Carries the outflows that the @p traces hold.
    template <typename Number>
    std::vector<Number> carry_from(const Number *traces) const
    {
      std::vector<Number> values;
      values.reserve(outflows.size());
      for (const Outflow &outflow : outflows)
        values.push_back(traces[outflow.place]);
      return carry(std::move(values));
    }

    /// Carries them, and puts them in their places.
    template <typename Number>
    void hand_over(Number *traces) const
    {
      const auto values = carry_from(traces);
      for (std::size_t k = 0; k < values.size(); ++k)
        traces[places[k]] = values[k];
    }

    /// The index, among the doubles of all traces, of each value that enters on this rank.
    std::vector<std::size_t> places;
    /// The routes from those places to the ranks that have their outflows.
    Routes routes;
    /// The values that leave this rank's cells, in the order in which they are asked for.
    std::vector<Outflow> outflows;
    /// For each value that arrives, the index of the place that it adds to, and its weight there.
    /// Empty unless a mirror mixes directions, since otherwise each place gets one value.
    std::vector<std::pair<std::uint32_t, double>> shares;
  };

  /// The visits that one angle set makes in one round.
  struct Stretch {
    std::size_t angle_set;
    std::size_t first_visit;
    std::size_t n_visits;
    std::size_t first_slot;
  };

  struct Round {
    /// The longest come first, so that directions that share the lanes end at about the same time.
    std::vector<Stretch> stretches;
    /// The values that a rank and its partner hand to each other after this round, or that mirrors
    /// turn into later directions.
    FaceExchange handed_over;
  };

  /// A node of a face on a wall. Those of one face follow each other.
  struct WallPoint {
    std::size_t point;
    std::size_t face;
    std::size_t wall;
    Position normal;
    /// The half-range current of f = 1: Π((v·n)⁺), which equals Π((v·n)⁻).
    double half_range;
  };

  /// One bundle of directions that enters or leaves through a point of an open wall. `place` is the
  /// index of its first lane among the doubles of all traces.
  struct WallTrace {
    std::size_t place;
    std::uint32_t wall_point;
    std::uint32_t first_lane;
  };

  /// @p grid must outlive this object.
  SweepPlan(const DomainGrid &grid, const Directions &directions);

  std::size_t n_packs() const { return weights.size(); }

  /// The weight and the direction of a @p lane, which is counted over all packs.
  double weight(std::size_t lane) const { return weights[lane / n_lanes][lane % n_lanes]; }
  const Position &velocity(std::size_t lane) const { return velocities[lane]; }
  /// The weight w (v·n)⁺ of a @p lane in the current that leaves through a wall point.
  double outflow_weight(std::size_t wall_point, std::size_t lane) const
  {
    return weight(lane) * std::max(dot(velocity(lane), wall_points[wall_point].normal), 0.);
  }

  /// The values that enter through the lagged faces, for @p factor times the field @p g. All ranks
  /// of the team call this.
  template <typename Number>
  std::vector<Number> lagged_values_of(const Number *g, double factor) const
  {
    std::vector<Number> values;
    values.reserve(lagged_faces.outflows.size());
    for (const Outflow &outflow : lagged_faces.outflows)
      values.push_back(factor * g[layout.index(outflow.point, outflow.lane)]);
    return lagged_faces.carry(std::move(values));
  }

  /// The index among all traces of the value of one @p lane of a @p set, at node @p i of a @p slot.
  std::size_t place_of(const AngleSet &set, std::size_t lane, std::size_t slot, std::size_t i) const
  {
    const std::size_t bundle = (lane - set.first_lane) / width;
    return set.first_trace + ((slot * set.n_bundles + bundle) * element.per_face + i) * width +
           lane % width;
  }

  /// Calls @p work with the width of the bundles as a constant, so that loops over it are unrolled.
  template <typename Work>
  void with_width(const Work &work) const
  {
    if (width == n_lanes)
      work(std::integral_constant<std::size_t, n_lanes>());
    else if (width == 1)
      work(std::integral_constant<std::size_t, 1>());
    else
      work(std::integral_constant<std::size_t, n_lanes / 2>());
  }

  /// A current at one wall point counts in the balances of the points of its face, by the face's
  /// mass matrix. This calls @p visit with each of these points and its share.
  template <typename Visit>
  void for_each_tested_point(std::size_t wall_point, const Visit &visit) const
  {
    if (!element.is_simplex)
      return visit(wall_points[wall_point].point, 1.);
    const std::size_t j = wall_point % element.per_face;
    for (std::size_t i = 0; i < element.per_face; ++i)
      visit(wall_points[wall_point - j + i].point,
            element.face_mass(i, j) / element.face_weights[j]);
  }

  const ReferenceCell &element;
  /// The number of lanes of a bundle.
  std::size_t width = n_lanes;

  /// The direction in each lane of all packs. A spare lane repeats a direction, with the weight 0.
  std::vector<std::size_t> direction_of_lane;
  std::vector<std::size_t> lane_of_direction;
  std::vector<Position> velocities;
  std::vector<Lanes> weights;

  AngularLayout layout = {};

  std::vector<AngleSet> angle_sets;
  /// A rank without a partner or a mirror has one round. See CellOrder.
  std::vector<Round> rounds;
  /// The number of doubles of all traces.
  std::size_t n_trace_values = 0;
  /// The values that are not ready in time. A sweep takes them from the previous iteration, so they
  /// are unknowns of GMRES.
  FaceExchange lagged_faces;
  std::vector<WallPoint> wall_points;
  std::vector<WallTrace> wall_inflows;
  std::vector<WallTrace> wall_outflows;
};

} // namespace MicroMacro::internal
