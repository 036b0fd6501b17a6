#pragma once

#include "machine/communicator.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

/// Carries a list of plain items, each to a fixed rank, and answers back. All ranks make each call.
class Routes {
public:
  Routes() = default;
  /// @p ranks must outlive this object.
  Routes(const Communicator &ranks, const std::vector<unsigned> &destinations);

  /// Gives the items that arrive here, by the rank and then in its order.
  template <typename Item>
  std::vector<Item> send(std::vector<Item> items) const
  {
    static_assert(std::is_trivially_copyable_v<Item>);
    if (ranks == nullptr)
      return items;
    std::vector<Item> sorted(order.size());
    for (std::size_t k = 0; k < order.size(); ++k)
      sorted[k] = items[order[k]];
    items.resize(n_arrivals);
    transfer(outgoing, sorted.data(), incoming, items.data(), sizeof(Item));
    return items;
  }

  /// From one answer to each item that arrived, gives those to the items that were sent.
  template <typename Item>
  std::vector<Item> reply(std::vector<Item> answers) const
  {
    static_assert(std::is_trivially_copyable_v<Item>);
    if (ranks == nullptr)
      return answers;
    std::vector<Item> sorted(order.size());
    transfer(incoming, answers.data(), outgoing, sorted.data(), sizeof(Item));
    answers.resize(order.size());
    for (std::size_t k = 0; k < order.size(); ++k)
      answers[order[k]] = sorted[k];
    return answers;
  }

private:
  struct Message {
    int rank;
    int count;
  };

  void transfer(const std::vector<Message> &sent, const void *from,
                const std::vector<Message> &received, void *to, std::size_t item_size) const;

  /// Null for a rank that is alone.
  const Communicator *ranks = nullptr;
  /// The items by their destination.
  std::vector<std::size_t> order;
  std::vector<Message> outgoing;
  std::vector<Message> incoming;
  std::size_t n_arrivals = 0;
};

/// The indices of @p items, in the order of their values.
template <typename Item>
std::vector<std::size_t> ascending_order(const std::vector<Item> &items)
{
  std::vector<std::size_t> order(items.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return items[a] < items[b]; });
  return order;
}

} // namespace MicroMacro::internal
