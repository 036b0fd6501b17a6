#pragma once

#include "machine/communicator.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

/// A fixed pattern of messages: item k of a list goes to a given rank, and an answer can come back
/// the same way. All ranks make each call.
class Routes {
public:
  Routes() = default;
  /// @p ranks must outlive this object.
  Routes(const Communicator &ranks, const std::vector<unsigned> &destinations);

  /// Sends each item to its destination. Returns the items that arrive here, ordered by the
  /// sender's rank and then as it listed them.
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

  /// Takes one answer for each item that arrived here, and returns the answers to the items that
  /// this rank sent.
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

  /// Null if there is only one rank, which needs no messages.
  const Communicator *ranks = nullptr;
  /// The indices of the items, sorted by their destination.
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
