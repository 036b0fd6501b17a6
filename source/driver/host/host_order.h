#pragma once

#include <vector>

namespace MicroMacro::internal {

/// Picks from our fields the entries that a host's rank owns, in the order of its DoFHandler.
struct HostOrder {
  /// Whether the host has our own order, as that of a slab has.
  bool is_same() const { return field_size == 0; }

  /// Converts one or more fields that follow each other.
  std::vector<double> of(std::vector<double> values) const
  {
    if (is_same())
      return values;
    std::vector<double> owned;
    for (std::size_t first = 0; first < values.size(); first += field_size)
      for (const std::size_t place : places)
        owned.push_back(values[first + place]);
    return owned;
  }

  /// The number of our degrees of freedom on this rank.
  std::size_t field_size = 0;
  /// For each degree of freedom that the host's rank owns, its index among ours.
  std::vector<std::size_t> places;
};

} // namespace MicroMacro::internal
