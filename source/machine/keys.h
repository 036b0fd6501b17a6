#pragma once

// Lets ranks find the faces and nodes that they have in common. Each describes them by keys, and
// equal keys are sent to the same rank, so that no rank has to see the keys of all.

#include "machine/routes.h"

#include <array>

namespace MicroMacro::internal {

using Key = std::array<long long, 5>;

/// The position of each of @p keys in the sorted list of the keys of all ranks, which must be
/// distinct.
std::vector<std::uint64_t> places_in_order(const Communicator &ranks, const std::vector<Key> &keys);

/// Routes that send equal keys to the same rank.
Routes routes_by_key(const Communicator &ranks, const std::vector<Key> &keys);

/// Replaces each of @p values by what @p combine makes of all that have its key, on any rank.
template <typename Value, typename Combine>
std::vector<Value> combined_by_key(const Communicator &ranks, const std::vector<Key> &keys,
                                   std::vector<Value> values, Combine combine)
{
  const Routes routes = routes_by_key(ranks, keys);
  const auto met = routes.send(keys);
  values = routes.send(std::move(values));
  const auto order = ascending_order(met);
  for (std::size_t first = 0, end = 0; first < order.size(); first = end) {
    Value all = values[order[first]];
    for (end = first + 1; end < order.size() && met[order[end]] == met[order[first]]; ++end)
      all = combine(all, values[order[end]]);
    for (std::size_t k = first; k < end; ++k)
      values[order[k]] = all;
  }
  return routes.reply(std::move(values));
}

/// The sum of the @p count of all lower ranks.
std::uint64_t count_before(const Communicator &ranks, std::uint64_t count);

} // namespace MicroMacro::internal
