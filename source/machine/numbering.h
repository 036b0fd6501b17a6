#pragma once

#include "machine/communicator.h"

namespace MicroMacro::internal {

/// Global numbers for a list whose entries are spread over the ranks of a team. The numbers do not
/// depend on the partition, so they give the order of the entries in files. The list passes through
/// the root a few megabytes at a time.
struct Numbering {
  /// The numbering of a list that one rank holds whole and in order.
  static Numbering of_whole(std::size_t size);

  /// Streams the list to the root. The owner of each entry calls @p append to add its bytes, and
  /// the root calls @p consume on runs of whole entries, in order. @p entry_bytes is the typical
  /// size of an entry.
  void collect(std::size_t entry_bytes,
               const std::function<void(std::size_t entry, std::string &bytes)> &append,
               const std::function<void(std::string_view)> &consume) const;

  /// Streams the list from the root, which calls @p next for each entry in order. Every rank calls
  /// @p take for the entries that it holds.
  void distribute(const std::function<std::string()> &next,
                  const std::function<void(std::size_t entry, std::string_view)> &take) const;

  Team team;
  /// The number of entries on all ranks together.
  std::uint64_t count = 0;
  /// The global number of each entry that this rank holds.
  std::vector<std::uint64_t> numbers;
  /// The entries that this rank owns, by ascending number. Each entry has exactly one owner.
  std::vector<std::size_t> own;
};

} // namespace MicroMacro::internal
