#include "sweep/sweep_plan.h"

#include "mesh/wall_planes.h"
#include "sweep/cell_order.h"
#include "velocity/mirror.h"

#include <algorithm>
#include <map>
#include <unordered_map>

namespace MicroMacro::internal {

namespace {

/// Fills in a SweepPlan, by its public functions in their order.
class Planner {
public:
  Planner(SweepPlan &plan, const DomainGrid &grid, const Directions &directions)
      : plan(plan), grid(grid), directions(directions), graph(grid)
  {
  }

  void make_angle_sets()
  {
    const std::size_t per_quadrant = directions.per_quadrant();
    const Packing packing = directions.is_list() ? packing_of_list(grid.element, directions.size())
                                                 : packing_of(grid.element, grid.is_aligned,
                                                              per_quadrant, directions.per_azimuth);
    plan.width = packing.width;
    plan.lane_of_direction.resize(directions.size());
    plan.weights.resize(packing.n_all_lanes / n_lanes);
    for (std::size_t first = 0, end = 0; first < directions.size(); first = end) {
      end = std::min(first + packing.per_set, (first / per_quadrant + 1) * per_quadrant);
      SweepPlan::AngleSet &angle_set = plan.angle_sets.emplace_back();
      angle_set.first_lane = plan.direction_of_lane.size();
      angle_set.n_bundles = (end - first + plan.width - 1) / plan.width;
      for (std::size_t j = first; j < first + angle_set.n_bundles * plan.width; ++j) {
        if (const std::size_t lane = plan.direction_of_lane.size(); j < end) {
          plan.lane_of_direction[j] = lane;
          plan.weights[lane / n_lanes][lane % n_lanes] = directions.weights[j];
        }
        plan.direction_of_lane.push_back(std::min(j, end - 1));
        plan.velocities.push_back(directions.v[plan.direction_of_lane.back()]);
        set_of_lane.push_back(plan.angle_sets.size() - 1);
      }
    }
    // The last pack of a list may have lanes that belong to no set.
    plan.direction_of_lane.resize(packing.n_all_lanes, directions.size() - 1);
    plan.velocities.resize(packing.n_all_lanes, directions.v.back());
  }

  void find_wall_points()
  {
    for (std::size_t face = 0; face < grid.faces.size(); ++face) {
      if (!grid.faces[face].is_wall())
        continue;
      first_wall_point[face] = plan.wall_points.size();
      for (std::size_t i = 0; i < grid.per_face; ++i) {
        const Position normal = grid.normal(face, i);
        double half_range = 0;
        for (std::size_t j = 0; j < directions.size(); ++j)
          half_range += directions.weights[j] * std::max(0., dot(normal, directions.v[j]));
        plan.wall_points.push_back({grid.point_of(face, i), face,
                                    static_cast<std::size_t>(grid.faces[face].wall), normal,
                                    half_range});
      }
    }
  }

  void plan_visits()
  {
    std::vector<std::vector<Position>> of_sets;
    for (const SweepPlan::AngleSet &angle_set : plan.angle_sets) {
      const auto first = plan.velocities.begin() + angle_set.first_lane;
      of_sets.emplace_back(first, first + angle_set.n_bundles * plan.width);
    }
    auto orders = order_cells(graph, of_sets);
    if (grid.team.size() == 1)
      wait_for_mirrors(orders);
    plan.rounds.resize(orders[0].round_ends.size());
    for (std::size_t g = 0; g < orders.size(); ++g) {
      SweepPlan::AngleSet &angle_set = plan.angle_sets[g];
      angle_set.first_trace = plan.n_trace_values;
      plan.n_trace_values +=
          assign_slots(g, orders[g]) * angle_set.n_bundles * grid.per_face * plan.width;
      add_stretches(g, orders[g]);
      angle_set.cells = std::move(orders[g].cells);
    }
    for (SweepPlan::Round &round : plan.rounds)
      std::stable_sort(round.stretches.begin(), round.stretches.end(),
                       [](const auto &a, const auto &b) { return a.n_visits > b.n_visits; });
  }

  /// Finds the source of each trace that no earlier cell of the same sweep writes: an open wall, or
  /// an outflow on this rank or another.
  void connect_late_faces()
  {
    for (const LateEntry &late : late_entries)
      if (is_open(late.face))
        add_wall_traces(late.angle_set, late.face, late.slot, plan.wall_inflows);
      else
        request_outflows(late);
    const Routes routes(grid.team, request_ranks);
    std::vector<std::uint32_t> answers;
    for (const Request &request : routes.send(requests))
      answers.push_back(add_outflow(request));
    answers = routes.reply(answers);
    std::vector<std::vector<unsigned>> ranks(plan.rounds.size() + 1);
    for (std::size_t k = 0; k < requests.size(); ++k)
      if (answers[k] != never) {
        add_arrival(exchange(answers[k]), arrivals[k]);
        ranks[answers[k]].push_back(request_ranks[k]);
      }
    for (std::size_t k = 0; k < ranks.size(); ++k)
      exchange(k).routes = Routes(grid.team, ranks[k]);
  }

private:
  /// A face whose incoming trace no earlier cell of the same sweep writes.
  struct LateEntry {
    std::size_t angle_set;
    std::size_t face;
    std::int32_t slot;
    std::uint32_t round;
  };

  /// A face whose outgoing trace no later cell of this rank reads in the same sweep.
  struct LateExit {
    std::int32_t slot;
    std::uint32_t round;
  };

  /// Asks for the value that leaves a cell at one node of a face, in one lane of all packs.
  struct Request {
    std::uint32_t face;
    std::uint32_t node;
    std::uint32_t lane;
    /// The value is in time if it leaves before this round. Only a partner, or a mirror on a single
    /// rank, can send it then.
    std::uint32_t needed_in_round;
  };

  /// Where the answer to a request enters, and its weight there.
  struct Arrival {
    std::size_t place;
    double weight;
  };

  /// A value may not come at all, since a direction that grazes a face may enter on one side
  /// without leaving on the other.
  static constexpr std::uint32_t never = UINT32_MAX;

  /// Sweeps the directions that leave a mirror in a later round than those that arrive, so that its
  /// faces need not be lagged. That works for mirrors at right angles, and for one of two that face
  /// each other.
  void wait_for_mirrors(std::vector<CellOrder> &orders) const
  {
    std::vector<Position> normals;
    for (const WallPlane &plane : wall_planes(grid))
      if (plane.is_mirror &&
          std::all_of(normals.begin(), normals.end(), [&](const Position &other) {
            return std::abs(dot(other, plane.normal)) < direction_rounding;
          }))
        normals.push_back(plane.normal);
    for (std::size_t g = 0; g < orders.size(); ++g) {
      const Position &v = plan.velocity(plan.angle_sets[g].first_lane);
      const auto round = std::count_if(normals.begin(), normals.end(),
                                       [&](const Position &normal) { return dot(v, normal) < 0; });
      orders[g].round_ends.assign(normals.size() + 1, grid.n_cells());
      std::fill_n(orders[g].round_ends.begin(), round, 0);
    }
  }

  /// The exchange after each round, and then that of the lagged faces.
  SweepPlan::FaceExchange &exchange(std::size_t k) const
  {
    return k < plan.rounds.size() ? plan.rounds[k].handed_over : plan.lagged_faces;
  }

  /// The arrivals at one place follow each other.
  static void add_arrival(SweepPlan::FaceExchange &exchange, const Arrival &arrival)
  {
    const bool mixes = arrival.weight != 1 || !exchange.shares.empty();
    for (std::size_t k = exchange.shares.size(); mixes && k < exchange.places.size(); ++k)
      exchange.shares.emplace_back(k, 1);
    if (exchange.places.empty() || exchange.places.back() != arrival.place)
      exchange.places.push_back(arrival.place);
    if (mixes)
      exchange.shares.emplace_back(exchange.places.size() - 1, arrival.weight);
  }

  void add_stretches(std::size_t g, const CellOrder &order) const
  {
    for (std::size_t round = 0, visit = 0, slot = 0; round < plan.rounds.size(); ++round) {
      if (visit < order.round_ends[round])
        plan.rounds[round].stretches.push_back({g, visit, order.round_ends[round] - visit, slot});
      for (; visit < order.round_ends[round]; ++visit) {
        const auto [first_child, end] = grid.children_of(order.cells[visit]);
        slot += grid.n_faces + end - first_child;
      }
    }
  }

  bool is_open(std::size_t face) const
  {
    return grid.faces[face].is_wall() &&
           grid.walls[grid.faces[face].wall].condition.kind != BoundaryKind::reflecting;
  }

  /// The index among all traces of the value of one @p lane at node @p i of a @p slot.
  std::size_t place_of(std::size_t lane, std::int32_t slot, std::size_t i) const
  {
    return plan.place_of(plan.angle_sets[set_of_lane[lane]], lane, slot, i);
  }

  void add_wall_traces(std::size_t g, std::size_t face, std::int32_t slot,
                       std::vector<SweepPlan::WallTrace> &traces) const
  {
    const SweepPlan::AngleSet &angle_set = plan.angle_sets[g];
    const std::size_t first_point = first_wall_point.at(face);
    for (std::size_t bundle = 0; bundle < angle_set.n_bundles; ++bundle)
      for (std::size_t i = 0, lane = angle_set.first_lane + bundle * plan.width; i < grid.per_face;
           ++i)
        traces.push_back({place_of(lane, slot, i), static_cast<std::uint32_t>(first_point + i),
                          static_cast<std::uint32_t>(lane)});
  }

  /// Gives each trace a slot, and returns the number of slots. A slot is used again once its trace
  /// has been read, so that the traces stay in the cache.
  std::size_t assign_slots(std::size_t g, const CellOrder &order)
  {
    const std::vector<FaceFlow> &flows = order.flows;
    SweepPlan::AngleSet &angle_set = plan.angle_sets[g];
    angle_set.slots.resize(grid.faces.size());
    std::vector<std::int32_t> incoming(grid.faces.size(), FaceSlots::none);
    std::vector<std::uint8_t> is_visited(grid.n_cells());
    std::vector<std::int32_t> free;
    std::int32_t n_slots = 0;
    FaceSlots *next = angle_set.slots.data();
    for (std::uint32_t visit = 0, round = 0; visit < grid.n_cells(); ++visit) {
      while (visit == order.round_ends[round])
        ++round;
      const std::uint32_t cell = order.cells[visit];
      is_visited[cell] = 1;
      FaceSlots *slots = next;
      for_each_face(grid, cell, [&](std::size_t face) {
        if (incoming[face] != FaceSlots::none)
          free.push_back(slots->incoming = incoming[face]);
        else if (flows[face].enters)
          late_entries.push_back({g, face, slots->incoming = n_slots++, round});
        ++slots;
      });
      for_each_face(grid, cell, [&](std::size_t face) {
        std::int32_t &outgoing = next++->outgoing;
        if (!flows[face].leaves)
          return;
        if (const std::uint32_t other = graph.neighbours[face];
            other != FaceGraph::no_cell && is_visited[other] == 0) {
          if (free.empty())
            free.push_back(n_slots++);
          const DomainGrid::Face &side = grid.faces[face];
          incoming[side.opposite] = free.back();
          outgoing = static_cast<std::int32_t>(free.back() * FaceSlots::n_orders + side.order);
          return free.pop_back();
        }
        outgoing = static_cast<std::int32_t>(n_slots * FaceSlots::n_orders);
        if (is_open(face))
          add_wall_traces(g, face, n_slots++, plan.wall_outflows);
        else
          late_exits[face * plan.angle_sets.size() + g] = {n_slots++, round};
      });
    }
    return n_slots;
  }

  const Mirror &mirror_with(const Position &normal)
  {
    // Normals that agree to ten digits share their mirror.
    constexpr double steps = 1e10;
    const Position unit = 1 / length_of(normal) * normal;
    return mirrors
        .try_emplace({std::llround(steps * unit[0]), std::llround(steps * unit[1]),
                      std::llround(steps * unit[2])},
                     directions, unit)
        .first->second;
  }

  void request_outflows(const LateEntry &late)
  {
    const SweepPlan::AngleSet &angle_set = plan.angle_sets[late.angle_set];
    const DomainGrid::Face &side = grid.faces[late.face];
    const auto from_face = static_cast<std::uint32_t>(side.is_wall() ? late.face : side.opposite);
    const std::uint32_t round =
        is_to_partner(grid, late.face) || (side.is_wall() && grid.team.size() == 1) ? late.round
                                                                                    : 0;
    for (std::size_t i = 0; i < grid.per_face; ++i) {
      const Position normal = grid.normal(late.face, i);
      const double grazing = 2 * grazing_cosine * length_of(normal);
      const Mirror *mirror = side.is_wall() ? &mirror_with(normal) : nullptr;
      for (std::size_t lane = angle_set.first_lane;
           lane < angle_set.first_lane + angle_set.n_bundles * plan.width; ++lane) {
        if (plan.weight(lane) == 0 || dot(plan.velocity(lane), normal) >= -grazing)
          continue;
        const auto ask_for = [&](std::size_t from, double weight, std::uint32_t needed_in_round) {
          requests.push_back({from_face, grid.orders[side.order * grid.per_face + i],
                              static_cast<std::uint32_t>(from), needed_in_round});
          request_ranks.push_back(side.rank);
          arrivals.push_back({place_of(lane, late.slot, i), weight});
        };
        if (mirror == nullptr) {
          ask_for(lane, 1, round);
          continue;
        }
        // The shares of one value must come in one exchange, so those of a mixture are all lagged.
        const auto &shares = mirror->shares_of(plan.direction_of_lane[lane]);
        for (const auto &[from, weight] : shares)
          ask_for(plan.lane_of_direction[from], weight, shares.size() > 1 ? 0 : round);
      }
    }
  }

  /// Returns the index of the exchange that brings the value.
  std::uint32_t add_outflow(const Request &request)
  {
    const std::size_t g = set_of_lane[request.lane];
    const auto exit = late_exits.find(request.face * plan.angle_sets.size() + g);
    if (exit == late_exits.end())
      return never;
    const auto [slot, round] = exit->second;
    const std::uint32_t index = round < request.needed_in_round ? round : plan.rounds.size();
    exchange(index).outflows.push_back(
        {place_of(request.lane, slot, request.node),
         static_cast<std::uint32_t>(grid.point_of(request.face, request.node)), request.lane});
    return index;
  }

  SweepPlan &plan;
  const DomainGrid &grid;
  const Directions &directions;
  const FaceGraph graph;
  std::vector<std::size_t> set_of_lane;
  std::unordered_map<std::size_t, std::size_t> first_wall_point;
  std::vector<LateEntry> late_entries;
  /// For each value that a face may need from elsewhere: the request, the rank to ask, and where
  /// the value enters.
  std::vector<Request> requests;
  std::vector<unsigned> request_ranks;
  std::vector<Arrival> arrivals;
  /// The late exits, by (face, angle set).
  std::unordered_map<std::size_t, LateExit> late_exits;
  std::map<std::array<long long, 3>, Mirror> mirrors;
};

} // namespace

SweepPlan::SweepPlan(const DomainGrid &grid, const Directions &directions) : element(grid.element)
{
  Planner planner(*this, grid, directions);
  planner.make_angle_sets();
  layout = {grid.n_points(), grid.per_cell, n_packs()};
  planner.find_wall_points();
  planner.plan_visits();
  planner.connect_late_faces();
}

} // namespace MicroMacro::internal
