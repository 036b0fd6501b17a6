#include "mesh/files/mesh_lists.h"
#include "mesh/refinement/refinement.h"

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>

namespace MicroMacro::internal {

namespace {

using Simplex = MeshLists::Element;

/// The edges of a mesh that are to be halved, each with the vertex that is added at its middle.
class HalvedEdges {
public:
  explicit HalvedEdges(MeshLists &lists) : lists(lists) {}

  /// The vertex at the middle of an edge, which is added if the edge was whole.
  std::uint32_t halve(std::uint32_t a, std::uint32_t b)
  {
    const auto [entry, is_new] = middles.emplace(key_of(a, b), lists.vertices.size());
    if (is_new) {
      Position sum = lists.vertices[a];
      lists.vertices.push_back(0.5 * (sum += lists.vertices[b]));
    }
    return entry->second;
  }

  /// Finds the edges on walls that the @p periods take into each other.
  void find_twins(const std::vector<Position> &periods)
  {
    std::set<std::uint64_t> seen;
    std::vector<std::uint64_t> keys;
    std::vector<WallMark> marks;
    for (const Simplex &face : lists.faces)
      for (const std::uint32_t a : face.vertices)
        for (const std::uint32_t b : face.vertices)
          if (a < b && seen.insert(key_of(a, b)).second) {
            keys.push_back(key_of(a, b));
            marks.push_back({centre_of(lists, {a, b}), width_of_face(lists, face.vertices)});
          }
    const auto twins = periodic_twins(marks, periods, lists.rounding);
    // An edge where two periodic walls meet has twins of twins.
    for (std::size_t pass = 0; pass < periods.size(); ++pass)
      for (const auto &[k, twin] : twins)
        first_twins[keys[k]] = first_twins[keys[twin]] =
            std::min(first_twin(keys[k]), first_twin(keys[twin]));
  }

  /// Halves the twins of all halved edges.
  void halve_twins()
  {
    for (const auto &[key, first] : first_twins)
      if (middles.count(key) != 0 || middles.count(first) != 0)
        for (const std::uint64_t edge : {key, first})
          halve(edge >> 32U, edge & UINT32_MAX);
  }

  std::size_t size() const { return middles.size(); }
  double length(std::uint32_t a, std::uint32_t b) const
  {
    return length_of(lists.vertices[a] - lists.vertices[b]);
  }

  /// The two corners of the longest edge of a @p simplex, or with @p halved_only of the longest of
  /// its halved edges. Equal lengths are ordered by their vertices, so that all cells agree.
  /// Twins rank alike, so that their faces are cut alike.
  std::optional<std::pair<std::size_t, std::size_t>> longest(const Simplex &simplex,
                                                             bool halved_only) const
  {
    std::optional<std::pair<std::size_t, std::size_t>> found;
    std::pair<double, std::uint64_t> best = {-1, 0};
    const auto &at = simplex.vertices;
    for (std::size_t i = 0; i < at.size(); ++i)
      for (std::size_t j = 0; j < i; ++j) {
        if (halved_only && middles.count(key_of(at[i], at[j])) == 0)
          continue;
        const std::uint64_t key = first_twin(key_of(at[i], at[j]));
        if (const std::pair rank(length(key >> 32U, key & UINT32_MAX), key); rank > best) {
          best = rank;
          found.emplace(i, j);
        }
      }
    return found;
  }

private:
  static std::uint64_t key_of(std::uint32_t a, std::uint32_t b)
  {
    return std::uint64_t{std::min(a, b)} << 32U | std::max(a, b);
  }

  std::uint64_t first_twin(std::uint64_t key) const
  {
    const auto found = first_twins.find(key);
    return found != first_twins.end() ? found->second : key;
  }

  MeshLists &lists;
  std::unordered_map<std::uint64_t, std::uint32_t> middles;
  /// For each edge on a periodic wall, the least key among its twins and itself.
  std::map<std::uint64_t, std::uint64_t> first_twins;
};

/// The children of a simplex whose edges are all halved. Each keeps the orientation.
void append_children(const Simplex &simplex, HalvedEdges &edges, std::vector<Simplex> &into)
{
  const auto &at = simplex.vertices;
  const auto middle = [&](std::size_t i, std::size_t j) {
    return i == j ? at[i] : edges.halve(at[i], at[j]);
  };
  for (std::size_t corner = 0; corner < at.size(); ++corner) {
    into.push_back({{}, simplex.id});
    for (std::size_t other = 0; other < at.size(); ++other)
      into.back().vertices.push_back(middle(corner, other));
  }
  if (at.size() == 3)
    into.push_back({{middle(1, 2), middle(2, 0), middle(0, 1)}, simplex.id});
  if (at.size() != 4)
    return;
  // An octahedron is left. Cutting it along its shortest diagonal keeps the cells from
  // degenerating.
  std::array<std::size_t, 3> ends = {1, 2, 3};
  const auto diagonal = [&](const std::array<std::size_t, 3> &order) {
    const std::uint32_t from = middle(0, order[0]);
    return edges.length(from, middle(order[1], order[2]));
  };
  for (const std::array<std::size_t, 3> &turned : {std::array<std::size_t, 3>{2, 3, 1}, {3, 1, 2}})
    ends = diagonal(turned) < diagonal(ends) ? turned : ends;
  const auto [a, b, c] = ends;
  const std::array<std::uint32_t, 4> ring = {middle(0, b), middle(0, c), middle(a, c),
                                             middle(a, b)};
  for (std::size_t k = 0; k < ring.size(); ++k)
    into.push_back(
        {{middle(0, a), middle(b, c), ring[k], ring[(k + 1) % ring.size()]}, simplex.id});
}

/// Cuts a simplex through each of its halved edges, the longest first. Two cells thus cut the face
/// between them alike. Each part gets the entry of its simplex in @p inherited, unless that is
/// null.
std::vector<Simplex> bisected(std::vector<Simplex> simplices, HalvedEdges &edges,
                              std::vector<double> *inherited = nullptr)
{
  for (std::size_t k = 0; k < simplices.size(); ++k)
    while (const auto ends = edges.longest(simplices[k], true)) {
      Simplex other = simplices[k];
      simplices[k].vertices[ends->first] = other.vertices[ends->second] =
          edges.halve(other.vertices[ends->first], other.vertices[ends->second]);
      simplices.push_back(std::move(other));
      if (inherited != nullptr)
        inherited->push_back((*inherited)[k]);
    }
  return simplices;
}

/// Halves the longest edge of each cell where that is longer than @p allowed. A cell with any
/// halved edge gets its longest one halved too, which keeps the angles from shrinking (Rivara
/// 1984).
HalvedEdges edges_to_halve(MeshLists &lists, const std::vector<double> &allowed,
                           const std::vector<Position> &periods)
{
  HalvedEdges edges(lists);
  if (!periods.empty())
    edges.find_twins(periods);
  std::vector<std::pair<std::uint32_t, std::uint32_t>> longest;
  for (const Simplex &cell : lists.cells) {
    const auto ends = *edges.longest(cell, false);
    const auto [a, b] = longest.emplace_back(cell.vertices[ends.first], cell.vertices[ends.second]);
    if (edges.length(a, b) > allowed[longest.size() - 1])
      edges.halve(a, b);
  }
  for (std::size_t before = 0; edges.size() > before;) {
    before = edges.size();
    edges.halve_twins();
    for (std::size_t cell = 0; cell < lists.cells.size(); ++cell)
      if (edges.longest(lists.cells[cell], true))
        edges.halve(longest[cell].first, longest[cell].second);
  }
  return edges;
}

/// One round of bisection. Returns whether any cell had an edge that is longer than @p allowed.
bool bisect_once(MeshLists &lists, std::vector<double> &allowed,
                 const std::vector<Position> &periods)
{
  HalvedEdges edges = edges_to_halve(lists, allowed, periods);
  lists.cells = bisected(std::move(lists.cells), edges, &allowed);
  lists.faces = bisected(std::move(lists.faces), edges);
  return edges.size() > 0;
}

} // namespace

MeshLists halved_simplices(MeshLists lists)
{
  HalvedEdges edges(lists);
  for (auto *simplices : {&lists.cells, &lists.faces}) {
    std::vector<Simplex> children;
    for (const Simplex &simplex : *simplices)
      append_children(simplex, edges, children);
    *simplices = std::move(children);
  }
  return lists;
}

MeshLists bisected_simplices(MeshLists lists, const CellSize &size,
                             const std::vector<Position> &periods)
{
  std::vector<Position> corners;
  while (true) {
    std::vector<double> allowed;
    for (const Simplex &cell : lists.cells) {
      corners.clear();
      for (const std::uint32_t vertex : cell.vertices)
        corners.push_back(lists.vertices[vertex]);
      allowed.push_back(size.allowed_in(corners, cell.id));
    }
    if (!bisect_once(lists, allowed, periods))
      return lists;
    CellSize::require_room(static_cast<double>(lists.cells.size()));
  }
}

MeshLists chosen_simplices(MeshLists lists, const MeshChoice &choice,
                           const std::vector<Position> &periods)
{
  // A marked cell is cut until its longest edge is about half as long.
  constexpr double share_of_longest_edge = 0.7;
  for (const auto &marks : choice.marks) {
    const auto order = cells_along_curve(lists);
    std::vector<double> allowed(order.size(), HUGE_VAL);
    const HalvedEdges edges(lists);
    for (std::size_t k = 0; k < order.size(); ++k)
      if (const Simplex &cell = lists.cells[order[k]]; marks.at(k) != 0) {
        const auto [a, b] = *edges.longest(cell, false);
        allowed[order[k]] =
            share_of_longest_edge * edges.length(cell.vertices[a], cell.vertices[b]);
      }
    for (bool has_cut = true; has_cut;)
      has_cut = bisect_once(lists, allowed, periods);
  }
  for (unsigned k = 0; k < choice.halvings; ++k)
    lists = halved_simplices(std::move(lists));
  return lists;
}

} // namespace MicroMacro::internal
