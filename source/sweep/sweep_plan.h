#pragma once

#include "mesh/domain_grid.h"
#include "sweep/angular_layout.h"
#include "sweep/sweep_kernels.h"
#include "velocity/directions.h"

namespace MicroMacro::internal {

/// The course of a sweep, which depends on the grid and the directions alone: the directions in
/// packs of n_lanes, the order in which the packs visit the cells, and the traces between cells.
struct SweepPlan {
  /// Packs of directions that share an order of the cells.
  struct AngleSet {
    std::size_t first_pack = 0;
    std::size_t n_packs = 0;
    std::vector<CellVisit> visits;
    /// Where this set's traces begin among those of all sets.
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
    /// The index, among the doubles of all traces, of each value that enters on this rank.
    std::vector<std::size_t> places;
    /// The routes from those places to the ranks that have their outflows.
    Routes routes;
    /// The values that leave this rank's cells, in the order in which they are asked for.
    std::vector<Outflow> outflows;
  };

  /// A node of a face on a wall.
  struct WallPoint {
    std::size_t point;
    std::size_t wall;
    Position normal;
    /// The half-range current of f = 1: Π((v·n)⁺), which equals Π((v·n)⁻).
    double half_range;
  };

  /// One pack of directions that enters or leaves through a point of an open wall. `place` is its
  /// index among the Lanes of all traces.
  struct WallTrace {
    std::size_t place;
    std::uint32_t wall_point;
    std::uint32_t pack;
  };

  /// Throws an InputError if a mirror does not map the directions onto themselves.
  SweepPlan(const DomainGrid &grid, const Directions &directions);

  std::size_t n_packs() const { return weights.size(); }

  /// The product v·n for each direction of a pack.
  Lanes along(std::size_t pack, const Position &normal) const
  {
    Lanes sum{};
    for (std::size_t k = 0; k < 3; ++k)
      for (std::size_t lane = 0; lane < n_lanes; ++lane)
        sum[lane] += normal[k] * velocities[pack][k][lane];
    return sum;
  }

  /// The direction in each lane of all packs. A spare lane repeats a direction, with the weight 0.
  std::vector<std::size_t> direction_of_lane;
  std::vector<std::size_t> lane_of_direction;
  std::vector<std::array<Lanes, 3>> velocities;
  std::vector<Lanes> weights;

  AngularLayout layout = {};

  std::vector<AngleSet> angle_sets;
  /// The angle sets of each half of a sweep. Ranks work in pairs: each begins with the directions
  /// that flow to its partner, which then has their traces for its second half. A rank without a
  /// partner has all its sets in the first half.
  std::array<std::vector<std::size_t>, 2> halves;
  std::size_t n_traces = 0;
  /// The values that are not ready in time. A sweep takes them from the previous iteration, so they
  /// are unknowns of GMRES.
  FaceExchange lagged_faces;
  /// The values that a rank hands to its partner between the two halves of a sweep.
  FaceExchange handed_over;
  std::vector<WallPoint> wall_points;
  std::vector<WallTrace> wall_inflows;
  std::vector<WallTrace> wall_outflows;
};

} // namespace MicroMacro::internal
