#pragma once

#include "mesh/node_weights.h"

#include <cstdint>

namespace MicroMacro::internal {

/// The nodes of fine cells that lie on a face or an edge of a coarse one. A continuous field has no
/// unknowns there: its values are interpolated from the coarse cell's nodes, the *masters*. E is
/// the matrix that does so, and leaves all other nodes as they are.
class HangingNodes {
public:
  /// A node that hangs already keeps its masters.
  void add(std::uint32_t node, NodeWeights masters, std::size_t n_nodes)
  {
    if (hangs(node))
      return;
    row_of_node.resize(n_nodes, free);
    row_of_node[node] = static_cast<std::int32_t>(rows.size());
    rows.emplace_back(node, std::move(masters));
  }

  bool hangs(std::size_t node) const { return !rows.empty() && row_of_node[node] != free; }

  /// Calls @p visit with the column and the value of each entry in a node's row of E.
  template <typename Visit>
  void for_each_master(std::size_t node, const Visit &visit) const
  {
    if (!hangs(node))
      return visit(node, 1.);
    for (const auto &[master, weight] : rows[row_of_node[node]].second.terms)
      visit(master, weight);
  }

  /// Multiplies a field by E. Differences are interpolated, so that a constant stays exact.
  template <typename Number>
  void interpolate(Number *field) const
  {
    for (const auto &[node, masters] : rows) {
      const Number first = field[masters.terms[0].first];
      field[node] = first + masters.of([&](std::size_t master) { return field[master] - first; });
    }
  }

  /// Multiplies a field by Eᵀ: moves the value of each hanging node to its masters.
  template <typename Number>
  void condense(Number *field) const
  {
    for (const auto &[node, masters] : rows) {
      for (const auto &[master, weight] : masters.terms)
        field[master] += weight * field[node];
      field[node] = {};
    }
  }

  template <typename Number>
  void clear(Number *field) const
  {
    for (const auto &row : rows)
      field[row.first] = {};
  }

private:
  static constexpr std::int32_t free = -1;

  std::vector<std::pair<std::uint32_t, NodeWeights>> rows;
  std::vector<std::int32_t> row_of_node;
};

} // namespace MicroMacro::internal
