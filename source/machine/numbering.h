#pragma once

#include "machine/communicator.h"

namespace MicroMacro::internal {

/// A list of which each rank holds some entries, in an order that does not depend on the ranks. It
/// passes through the root a few megabytes at a time.
struct Numbering {
  /// For a list that one rank holds whole and in order.
  static Numbering of_whole(std::size_t size);

  /// Has the root @p consume the bytes that the owners append for each entry, in order and a run of
  /// whole entries at a time. An entry has about @p entry_bytes.
  void collect(std::size_t entry_bytes,
               const std::function<void(std::size_t entry, std::string &bytes)> &append,
               const std::function<void(std::string_view)> &consume) const;

  /// Has each rank @p take the entries that it holds, of those that the root gets from @p next.
  void deal(const std::function<std::string()> &next,
            const std::function<void(std::size_t entry, std::string_view)> &take) const;

  Team team;
  /// Of all ranks.
  std::uint64_t count = 0;
  /// Of each entry that this rank holds.
  std::vector<std::uint64_t> numbers;
  /// The entries that it answers for, by ascending number. Each has one such rank.
  std::vector<std::size_t> own;
};

} // namespace MicroMacro::internal
