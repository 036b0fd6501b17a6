#include "machine/keys.h"

#include <boost/container_hash/hash.hpp>

#include <cmath>

namespace MicroMacro::internal {

std::vector<std::uint64_t> places_in_order(const Communicator &ranks, const std::vector<Key> &keys)
{
  // Samples of each rank's keys show where to cut the sorted list into equal shares. Multiples of
  // the golden ratio spread the samples evenly, whatever the order of the keys.
  constexpr std::size_t n_samples = 64;
  std::vector<Key> samples;
  for (std::size_t k = 0; k < n_samples && !keys.empty(); ++k)
    samples.push_back(keys[static_cast<std::size_t>(std::fmod(k * 0.618034, 1.) * keys.size())]);
  std::vector<Key> cuts;
  for (const auto &of_rank : ranks.gather_everywhere(samples))
    cuts.insert(cuts.end(), of_rank.begin(), of_rank.end());
  std::sort(cuts.begin(), cuts.end());
  std::vector<unsigned> destinations(keys.size());
  for (std::size_t k = 0; k < keys.size() && ranks.size() > 1; ++k)
    destinations[k] = (std::lower_bound(cuts.begin(), cuts.end(), keys[k]) - cuts.begin()) *
                      ranks.size() / (cuts.size() + 1);

  const Routes routes(ranks, destinations);
  const auto order = ascending_order(routes.send(keys));
  std::vector<std::uint64_t> places(order.size());
  std::uint64_t next = count_before(ranks, order.size());
  for (const std::size_t k : order)
    places[k] = next++;
  return routes.reply(std::move(places));
}

Routes routes_by_key(const Communicator &ranks, const std::vector<Key> &keys)
{
  std::vector<unsigned> destinations(keys.size());
  for (std::size_t k = 0; k < keys.size(); ++k)
    destinations[k] = boost::hash_range(keys[k].begin(), keys[k].end()) % ranks.size();
  return {ranks, destinations};
}

std::uint64_t count_before(const Communicator &ranks, std::uint64_t count)
{
  const auto counts = ranks.gather_everywhere(count);
  return std::accumulate(counts.begin(), counts.begin() + ranks.rank(), std::uint64_t{0});
}

} // namespace MicroMacro::internal
