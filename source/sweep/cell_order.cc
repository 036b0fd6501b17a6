#include "sweep/cell_order.h"

#include <algorithm>
#include <deque>

namespace MicroMacro::internal {

bool is_to_partner(const DomainGrid &grid, std::size_t face)
{
  return grid.faces[face].rank == (grid.team.rank() ^ 1U) && !grid.faces[face].is_periodic;
}

FaceGraph::FaceGraph(const DomainGrid &grid)
    : grid(grid), neighbours(grid.faces.size(), no_cell), sheet_of_face(grid.faces.size())
{
  std::vector<std::uint32_t> sheet_of_shape(grid.shapes.size() * grid.n_faces, UINT32_MAX);
  for (std::size_t face = 0; face < grid.faces.size(); ++face) {
    const std::size_t opposite = grid.faces[face].opposite;
    if (grid.is_inner(face))
      neighbours[face] = grid.cell_of(opposite);
    if (is_to_partner(grid, face))
      partner_faces.push_back(face);
    if (grid.is_inner(face) && opposite < face) {
      sheet_of_face[face] = sheet_of_face[opposite] + 1;
    } else if (face >= grid.n_whole_faces()) {
      sheet_of_face[face] = 2 * add_sheet(face);
    } else {
      std::uint32_t &sheet = sheet_of_shape[grid.shape_of_cell[face / grid.n_faces] * grid.n_faces +
                                            face % grid.n_faces];
      sheet = sheet == UINT32_MAX ? add_sheet(face) : sheet;
      sheet_of_face[face] = 2 * sheet;
    }
  }
}

/// A split face gets no normals, since nothing flows through it but through its children.
std::uint32_t FaceGraph::add_sheet(std::size_t face)
{
  const std::size_t n_normals = grid.faces[face].is_split ? 0
                                : grid.element.is_simplex ? 1
                                                          : grid.per_face;
  for (std::size_t i = 0; i < n_normals; ++i) {
    const Position normal = grid.normal(face, i);
    const double area = length_of(normal);
    const Position unit = 1 / area * normal;
    if (const Position turn = unit - (i > 0 ? normals.back() : unit);
        i > 0 && dot(turn, turn) < grazing_cosine * grazing_cosine / 4) {
      areas.back() += area;
    } else {
      normals.push_back(unit);
      areas.push_back(area);
    }
  }
  first_normal.push_back(normals.size());
  return first_normal.size() - 2;
}

std::vector<FaceFlow> FaceGraph::flows_of(const std::vector<Position> &v) const
{
  std::vector<FaceFlow> of_sheets(2 * (first_normal.size() - 1));
  for (std::size_t sheet = 0; sheet + 1 < first_normal.size(); ++sheet) {
    Span cosines;
    double net = 0;
    for (std::size_t k = first_normal[sheet]; k < first_normal[sheet + 1]; ++k)
      for (const Position &direction : v) {
        const double cosine = dot(direction, normals[k]);
        cosines = {std::min(cosines.low, cosine), std::max(cosines.high, cosine)};
        net += areas[k] * cosine;
      }
    const bool enters = cosines.low < -grazing_cosine;
    const bool leaves = cosines.high > grazing_cosine;
    const bool mostly_enters = enters && net < 0;
    const bool mostly_leaves = leaves && net > 0;
    of_sheets[2 * sheet] = {enters, leaves, mostly_enters, mostly_leaves, false};
    of_sheets[2 * sheet + 1] = {leaves, enters, mostly_leaves, mostly_enters, false};
  }

  std::vector<FaceFlow> flows(sheet_of_face.size());
  for (std::size_t face = 0; face < flows.size(); ++face) {
    flows[face] = of_sheets[sheet_of_face[face]];
    if (neighbours[face] == no_cell)
      flows[face].is_from_neighbour = flows[face].is_to_neighbour = false;
  }
  for (const std::uint32_t face : partner_faces)
    flows[face].is_to_partner = of_sheets[sheet_of_face[face]].is_to_neighbour;
  return flows;
}

namespace {

/// Tells the partner that an angle set flows into one of its faces.
struct Crossing {
  std::uint32_t angle_set;
  std::uint32_t face;
};

/// Sorts the cells for one angle set. A cell is *ready* when all its upwind neighbours are in the
/// order, and *reached* when some are.
class UpwindSorter {
public:
  UpwindSorter(const FaceGraph &graph, std::uint32_t angle_set, std::vector<FaceFlow> flows)
      : order{std::move(flows), {}, {}}, graph(graph), grid(graph.grid), angle_set(angle_set),
        waits_for(grid.n_cells())
  {
    order.cells.reserve(grid.n_cells());
  }

  void list_crossings(std::vector<Crossing> &crossings) const
  {
    for (std::size_t face = 0; face < order.flows.size() && grid.team.size() > 1; ++face)
      if (order.flows[face].is_to_partner)
        crossings.push_back({angle_set, grid.faces[face].opposite});
  }

  void expect(std::size_t face)
  {
    ++waits_for[grid.cell_of(face)];
    ++n_expected;
  }

  /// Finds the first cells, once all that the partner will send is expected.
  void begin()
  {
    for (std::uint32_t cell = 0; cell < grid.n_cells(); ++cell) {
      for_each_face(grid, cell, [&](std::size_t face) {
        waits_for[cell] += order.flows[face].is_from_neighbour ? 1 : 0;
      });
      if (waits_for[cell] == 0)
        ready.push_back(cell);
    }
  }

  void receive(std::size_t face)
  {
    --n_expected;
    reach(grid.cell_of(face));
    has_news = true;
  }

  /// Goes as far as it can without the partner, or with @p is_last to the end.
  void take_round(bool is_last, std::vector<Crossing> &crossings)
  {
    // If the last round sent nothing either way, each rank waits for the other, or for itself.
    if (!has_news && !is_complete())
      cut_cycle();
    const std::size_t n_before = crossings.size();
    for (visit_ready(crossings); !is_complete() && (n_expected == 0 || is_last);
         visit_ready(crossings))
      cut_cycle();
    has_news = crossings.size() > n_before;
    order.round_ends.push_back(order.cells.size());
  }

  bool is_complete() const { return order.cells.size() == grid.n_cells(); }

  CellOrder order;

private:
  void reach(std::uint32_t cell)
  {
    if (--waits_for[cell] == 0)
      ready.push_back(cell);
    else
      reached.push_back(cell);
  }

  void visit_ready(std::vector<Crossing> &crossings)
  {
    while (!ready.empty()) {
      order.cells.push_back(ready.back());
      ready.pop_back();
      const std::size_t n_ready = ready.size();
      for_each_face(grid, order.cells.back(), [&](std::size_t face) {
        if (order.flows[face].is_to_neighbour)
          reach(graph.neighbours[face]);
        else if (order.flows[face].is_to_partner)
          crossings.push_back({angle_set, grid.faces[face].opposite});
      });
      // The neighbour in x is taken next, and so a box is swept along the rows of its arrays.
      std::reverse(ready.begin() + n_ready, ready.end());
    }
    if (is_complete())
      reached = {};
  }

  void cut_cycle()
  {
    while (!reached.empty() && waits_for[reached.front()] <= 0)
      reached.pop_front();
    const auto cell = static_cast<std::uint32_t>(
        !reached.empty()
            ? reached.front()
            : std::max_element(waits_for.begin(), waits_for.end()) - waits_for.begin());
    if (waits_for[cell] > 0) {
      waits_for[cell] = 0;
      ready.push_back(cell);
    }
  }

  const FaceGraph &graph;
  const DomainGrid &grid;
  std::uint32_t angle_set;
  std::vector<std::int8_t> waits_for;
  std::vector<std::uint32_t> ready;
  std::deque<std::uint32_t> reached;
  /// The number of faces through which the partner has yet to send.
  std::size_t n_expected = 0;
  bool has_news = true;
};

std::vector<Crossing> exchanged(const Communicator &team, std::vector<Crossing> crossings)
{
  const Routes to_partner(team, std::vector<unsigned>(crossings.size(), team.rank() ^ 1U));
  return to_partner.send(std::move(crossings));
}

} // namespace

std::vector<CellOrder> order_cells(const FaceGraph &graph,
                                   const std::vector<std::vector<Position>> &angle_sets)
{
  // A direction along a ragged cut crosses it at every few cells, and each crossing takes a round.
  // After this many, the rest of the faces are lagged.
  constexpr std::size_t most_rounds = 200;
  const Communicator &team = graph.grid.team;
  std::vector<UpwindSorter> sorters;
  std::vector<Crossing> crossings;
  sorters.reserve(angle_sets.size());
  for (const auto &directions : angle_sets)
    sorters.emplace_back(graph, sorters.size(), graph.flows_of(directions))
        .list_crossings(crossings);
  for (const Crossing &crossing : exchanged(team, std::move(crossings)))
    sorters[crossing.angle_set].expect(crossing.face);
  for (UpwindSorter &sorter : sorters)
    sorter.begin();

  const auto is_complete = [](const UpwindSorter &sorter) { return sorter.is_complete(); };
  for (std::size_t round = 1; team.any(!std::all_of(sorters.begin(), sorters.end(), is_complete));
       ++round) {
    std::vector<Crossing> sent;
    for (UpwindSorter &sorter : sorters)
      sorter.take_round(round == most_rounds, sent);
    for (const Crossing &crossing : exchanged(team, std::move(sent)))
      sorters[crossing.angle_set].receive(crossing.face);
  }
  std::vector<CellOrder> orders;
  orders.reserve(sorters.size());
  for (UpwindSorter &sorter : sorters)
    orders.push_back(std::move(sorter.order));
  return orders;
}

} // namespace MicroMacro::internal
