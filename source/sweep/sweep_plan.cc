#include "sweep/sweep_plan.h"

#include "base/text.h"
#include "sweep/cell_order.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace MicroMacro::internal {

namespace {

Position normal_at(const DomainGrid &grid, std::size_t cell, std::size_t f, std::size_t i)
{
  Position normal{};
  std::copy_n(grid.normal(cell, f, i), grid.dimension, normal.begin());
  return normal;
}

/// Fills in a SweepPlan, by its public functions in their order.
class Planner {
public:
  Planner(SweepPlan &plan, const DomainGrid &grid, const Directions &directions)
      : plan(plan), grid(grid), directions(directions)
  {
  }

  /// Puts the directions into angle sets and packs. On a box, a whole quadrant can share one order
  /// of the cells. On other meshes in the plane, each azimuth can. In space no two directions share
  /// one exactly, so a pack is filled with neighbouring directions.
  void make_packs()
  {
    const std::size_t per_quadrant = directions.size() >> grid.dimension;
    // For small cells the sets are limited, so that the inverses of one stay in the first-level
    // cache.
    const std::size_t cached =
        grid.per_cell > 16 ? per_quadrant : n_lanes * (grid.per_cell > 9 ? 2 : 4);
    const std::size_t per_set = grid.is_aligned       ? cached
                                : grid.dimension == 2 ? directions.order / 2
                                                      : std::min(n_lanes, per_quadrant);
    plan.lane_of_direction.resize(directions.size());
    for (std::size_t first = 0, end = 0; first < directions.size(); first = end) {
      end = std::min(first + per_set, (first / per_quadrant + 1) * per_quadrant);
      plan.angle_sets.push_back({plan.n_packs(), (end - first + n_lanes - 1) / n_lanes, {}});
      for (std::size_t k = 0; k < plan.angle_sets.back().n_packs * n_lanes; ++k) {
        const std::size_t j = std::min(first + k, end - 1);
        if (k % n_lanes == 0) {
          plan.weights.emplace_back();
          plan.velocities.emplace_back();
        }
        if (first + k < end) {
          plan.lane_of_direction[j] = plan.direction_of_lane.size();
          plan.weights.back()[k % n_lanes] = directions.weights[j];
        }
        plan.direction_of_lane.push_back(j);
        for (std::size_t axis = 0; axis < 3; ++axis)
          plan.velocities.back()[axis][k % n_lanes] = directions.v[j][axis];
      }
    }
  }

  void find_wall_points()
  {
    for (std::size_t face = 0; face < grid.faces.size(); ++face) {
      if (!grid.faces[face].is_wall())
        continue;
      first_wall_point[face] = plan.wall_points.size();
      for (std::size_t i = 0; i < grid.per_face; ++i) {
        const Position normal = normal_at(grid, face / grid.n_faces, face % grid.n_faces, i);
        double half_range = 0;
        for (std::size_t j = 0; j < directions.size(); ++j)
          half_range +=
              directions.weights[j] * std::max(0., std::inner_product(normal.begin(), normal.end(),
                                                                      directions.v[j].begin(), 0.));
        plan.wall_points.push_back({grid.point_of(face, i),
                                    static_cast<std::size_t>(grid.faces[face].wall), normal,
                                    half_range});
      }
    }
  }

  /// Puts the angle sets that flow towards this rank's partner into the first half of the sweep.
  void make_halves()
  {
    Position to_partner{};
    for (std::size_t face = 0; face < grid.faces.size(); ++face)
      for (std::size_t k = 0; k < grid.dimension && is_to_partner(face); ++k)
        to_partner[k] += grid.normal(face / grid.n_faces, face % grid.n_faces, 0)[k];
    for (std::size_t g = 0; g < plan.angle_sets.size(); ++g) {
      half_of_set.push_back(plan.along(plan.angle_sets[g].first_pack, to_partner)[0] < 0 ? 1 : 0);
      plan.halves[half_of_set.back()].push_back(g);
    }
  }

  void plan_angle_set(std::size_t g)
  {
    SweepPlan::AngleSet &angle_set = plan.angle_sets[g];
    const auto flows = face_flows(grid, plan, angle_set);
    const auto order = upwind_order(grid, flows);
    std::vector<std::size_t> turn(order.size());
    for (std::size_t k = 0; k < order.size(); ++k)
      turn[order[k]] = k;

    angle_set.visits.resize(order.size());
    for (std::size_t k = 0; k < order.size(); ++k) {
      angle_set.visits[k] = {order[k], {}, {}, {}};
      std::fill_n(angle_set.visits[k].incoming, 6, CellVisit::none);
      std::fill_n(angle_set.visits[k].outgoing, 6, CellVisit::none);
    }
    angle_set.first_trace = plan.n_traces;
    const std::int32_t n_places = assign_places(g, flows, turn);
    plan.n_traces += n_places * angle_set.n_packs * grid.per_face;
  }

  /// Finds the source of each trace that no earlier cell of the same sweep writes: an open wall, or
  /// an outflow on this rank or another.
  void connect_late_faces()
  {
    for (const auto &[g, face, place] : late_entries) {
      const SweepPlan::AngleSet &angle_set = plan.angle_sets[g];
      for (std::size_t pack = angle_set.first_pack; pack < angle_set.first_pack + angle_set.n_packs;
           ++pack)
        for (std::size_t i = 0; i < grid.per_face; ++i) {
          const std::size_t at = trace_of(g, place, pack, i);
          if (is_open(face))
            plan.wall_inflows.push_back({at, static_cast<std::uint32_t>(first_wall_point[face] + i),
                                         static_cast<std::uint32_t>(pack)});
          else
            request_outflows(face, i, pack, at, half_of_set[g] == 1 && is_to_partner(face));
        }
    }
    const Routes routes(grid.team, request_ranks);
    std::vector<Answer> answers;
    for (const Request &request : routes.send(requests))
      answers.push_back(add_outflow(request));
    answers = routes.reply(answers);
    for (const auto &[answer, exchange] : {std::pair{Answer::lagged, &plan.lagged_faces},
                                           {Answer::handed_over, &plan.handed_over}}) {
      std::vector<unsigned> ranks;
      for (std::size_t k = 0; k < requests.size(); ++k)
        if (answers[k] == answer) {
          exchange->places.push_back(request_places[k]);
          ranks.push_back(request_ranks[k]);
        }
      exchange->routes = Routes(grid.team, ranks);
    }
  }

private:
  /// A face whose incoming trace no earlier cell of the same sweep writes.
  struct LateEntry {
    std::size_t angle_set;
    std::size_t face;
    std::int32_t place;
  };

  /// Asks for the value that leaves a cell at one node of a face, in one lane of all packs.
  struct Request {
    std::uint32_t face;
    std::uint32_t node;
    std::uint32_t lane;
    bool can_wait;
  };

  /// How a requested value will come. It may not come at all, since a direction that grazes a face
  /// may enter on one side without leaving on the other.
  enum class Answer : std::uint8_t { none, lagged, handed_over };

  bool is_to_partner(std::size_t face) const
  {
    return grid.faces[face].rank == (grid.team.rank() ^ 1U) && !grid.faces[face].is_periodic;
  }
  bool is_open(std::size_t face) const
  {
    return grid.faces[face].is_wall() &&
           grid.walls[grid.faces[face].wall].condition.kind != BoundaryKind::reflecting;
  }

  std::size_t trace_of(std::size_t g, std::int32_t place, std::size_t pack, std::size_t i) const
  {
    const SweepPlan::AngleSet &angle_set = plan.angle_sets[g];
    return angle_set.first_trace +
           (place * angle_set.n_packs + pack - angle_set.first_pack) * grid.per_face + i;
  }

  /// Gives each trace a slot, and returns the number of slots. A slot is used again once its trace
  /// has been read, so that the traces stay in the cache.
  std::int32_t assign_places(std::size_t g, const std::vector<FaceFlow> &flows,
                             const std::vector<std::size_t> &turn)
  {
    SweepPlan::AngleSet &angle_set = plan.angle_sets[g];
    std::int32_t n_places = 0;
    std::vector<std::int32_t> free;
    for (CellVisit &visit : angle_set.visits) {
      for (std::size_t f = 0, face = visit.cell * grid.n_faces; f < grid.n_faces; ++f, ++face)
        if (visit.incoming[f] != CellVisit::none)
          free.push_back(visit.incoming[f]);
        else if (flows[face].enters)
          late_entries.push_back({g, face, visit.incoming[f] = n_places++});
      for (std::size_t f = 0, face = visit.cell * grid.n_faces; f < grid.n_faces; ++f, ++face) {
        const DomainGrid::Face &side = grid.faces[face];
        if (!flows[face].leaves)
          continue;
        if (grid.is_inner(face) && turn[grid.neighbour(face)] > turn[visit.cell]) {
          if (free.empty())
            free.push_back(n_places++);
          angle_set.visits[turn[grid.neighbour(face)]].incoming[side.opposite % grid.n_faces] =
              visit.outgoing[f] = free.back();
          visit.order[f] = static_cast<std::uint16_t>(side.order);
          free.pop_back();
          continue;
        }
        late_exits[face * plan.angle_sets.size() + g] = visit.outgoing[f] = n_places++;
        for (std::size_t pack = angle_set.first_pack;
             pack < angle_set.first_pack + angle_set.n_packs && is_open(face); ++pack)
          for (std::size_t i = 0; i < grid.per_face; ++i)
            plan.wall_outflows.push_back({trace_of(g, visit.outgoing[f], pack, i),
                                          static_cast<std::uint32_t>(first_wall_point[face] + i),
                                          static_cast<std::uint32_t>(pack)});
      }
    }
    return n_places;
  }

  /// For each direction, the one that a mirror with this @p normal turns it into.
  const std::vector<std::size_t> &reflections(const Position &normal, const DomainGrid::Wall &wall)
  {
    const double length = length_of(normal);
    const Position unit = {normal[0] / length, normal[1] / length, normal[2] / length};
    auto &images = known_reflections[{std::lround(1e8 * unit[0]), std::lround(1e8 * unit[1]),
                                      std::lround(1e8 * unit[2])}];
    while (images.size() < directions.size())
      if (images.emplace_back(directions.reflected(images.size(), unit)) == directions.size())
        throw InputError(wall.key, concat("the mirror ", wall.name, " has the normal (", unit[0],
                                          ", ", unit[1], ", ", unit[2],
                                          "), which does not map the directions onto themselves; "
                                          "make it normal to an axis, or use a wall of albedo 1"));
    return images;
  }

  void request_outflows(std::size_t face, std::size_t i, std::size_t pack, std::size_t incoming,
                        bool can_wait)
  {
    const DomainGrid::Face &side = grid.faces[face];
    const Position normal = normal_at(grid, face / grid.n_faces, face % grid.n_faces, i);
    const auto from_face = static_cast<std::uint32_t>(side.is_wall() ? face : side.opposite);
    const std::uint32_t from_node = grid.orders[side.order * grid.per_face + i];
    const Lanes along = plan.along(pack, normal);
    for (std::size_t lane = 0; lane < n_lanes; ++lane) {
      if (plan.weights[pack][lane] == 0 || along[lane] >= -2 * grazing_cosine * length_of(normal))
        continue;
      const std::size_t own = pack * n_lanes + lane;
      const std::size_t from =
          side.is_wall() ? plan.lane_of_direction[reflections(
                               normal, grid.walls[side.wall])[plan.direction_of_lane[own]]]
                         : own;
      requests.push_back({from_face, from_node, static_cast<std::uint32_t>(from), can_wait});
      request_ranks.push_back(side.rank);
      request_places.push_back(incoming * n_lanes + lane);
    }
  }

  Answer add_outflow(const Request &request)
  {
    const std::size_t pack = request.lane / n_lanes;
    const std::size_t g = std::partition_point(plan.angle_sets.begin(), plan.angle_sets.end(),
                                               [&](const auto &one) {
                                                 return one.first_pack + one.n_packs <= pack;
                                               }) -
                          plan.angle_sets.begin();
    const auto exit = late_exits.find(request.face * plan.angle_sets.size() + g);
    if (exit == late_exits.end())
      return Answer::none;
    const bool is_in_time = request.can_wait && half_of_set[g] == 0;
    (is_in_time ? plan.handed_over : plan.lagged_faces)
        .outflows.push_back(
            {trace_of(g, exit->second, pack, request.node) * n_lanes + request.lane % n_lanes,
             static_cast<std::uint32_t>(grid.point_of(request.face, request.node)), request.lane});
    return is_in_time ? Answer::handed_over : Answer::lagged;
  }

  SweepPlan &plan;
  const DomainGrid &grid;
  const Directions &directions;
  std::unordered_map<std::size_t, std::size_t> first_wall_point;
  std::vector<std::size_t> half_of_set;
  std::vector<LateEntry> late_entries;
  /// For each value that a face may need from elsewhere: the request, the rank to ask, and where
  /// the value enters.
  std::vector<Request> requests;
  std::vector<unsigned> request_ranks;
  std::vector<std::size_t> request_places;
  /// The slots of the traces that no later cell of this sweep reads, by (face, angle set).
  std::unordered_map<std::size_t, std::int32_t> late_exits;
  std::map<std::array<long, 3>, std::vector<std::size_t>> known_reflections;
};

} // namespace

SweepPlan::SweepPlan(const DomainGrid &grid, const Directions &directions)
{
  Planner planner(*this, grid, directions);
  planner.make_packs();
  layout = {grid.n_points(), grid.per_cell, n_packs()};
  planner.find_wall_points();
  planner.make_halves();
  for (std::size_t g = 0; g < angle_sets.size(); ++g)
    planner.plan_angle_set(g);
  planner.connect_late_faces();
}

} // namespace MicroMacro::internal
