#pragma once

#include "mesh/domain_grid.h"
#include "sweep/sweep_kernels.h"
#include "velocity/directions.h"

namespace MicroMacro::internal {

/// The directions in packs, the order in which each group of packs meets the cells, and the traces
/// that pass between them.
struct SweepPlan {
  /// Packs that share an order of the cells.
  struct AngleSet {
    std::size_t first_pack = 0;
    std::size_t n_packs = 0;
    std::vector<CellVisit> visits;
    /// Where its traces begin among all.
    std::size_t first_trace = 0;
  };

  /// A value that leaves through a face and is not ready when the other side needs it: on a
  /// periodic side, a mirror, another rank, or in a cycle. The place counts the doubles of all
  /// traces.
  struct Outflow {
    std::size_t place;
    /// Where it comes from, and in which lane of all packs.
    std::uint32_t point;
    std::uint32_t lane;
  };

  struct FaceExchange {
    /// Where such values enter, and from each to its outflow.
    std::vector<std::size_t> places;
    Routes routes;
    std::vector<Outflow> outflows;
  };

  /// A node of a face on a wall.
  struct WallPoint {
    std::size_t point;
    std::size_t wall;
    Position normal;
    /// Π((v·n)⁺), which is Π((v·n)⁻) too.
    double half_range;
  };

  /// One pack that enters or leaves through a point of an open wall. The place counts Lanes.
  struct WallTrace {
    std::size_t place;
    std::uint32_t wall_point;
    std::uint32_t pack;
  };

  /// Throws an InputError if a mirror does not map the directions onto themselves.
  SweepPlan(const DomainGrid &grid, const Directions &directions);

  std::size_t n_packs() const { return weights.size(); }

  /// v·n in each lane.
  Lanes along(std::size_t pack, const Position &normal) const
  {
    Lanes sum{};
    for (std::size_t k = 0; k < 3; ++k)
      for (std::size_t lane = 0; lane < n_lanes; ++lane)
        sum[lane] += normal[k] * velocities[pack][k][lane];
    return sum;
  }

  /// Of all packs. A lane that is left over repeats a direction, with the weight 0.
  std::vector<std::size_t> direction_of_lane;
  std::vector<std::size_t> lane_of_direction;
  std::vector<std::array<Lanes, 3>> velocities;
  std::vector<Lanes> weights;

  std::vector<AngleSet> angle_sets;
  /// The angle_sets of each half of a sweep. Ranks work in pairs: each begins with the directions
  /// that go to its partner, which then has their traces for its second half. A lone rank has one
  /// half.
  std::array<std::vector<std::size_t>, 2> halves;
  std::size_t n_traces = 0;
  /// These join the Krylov vector.
  FaceExchange lagged_faces;
  /// These pass between the two halves.
  FaceExchange handed_over;
  std::vector<WallPoint> wall_points;
  std::vector<WallTrace> wall_inflows;
  std::vector<WallTrace> wall_outflows;
};

} // namespace MicroMacro::internal
