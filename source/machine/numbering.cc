#include "machine/numbering.h"

#include "machine/routes.h"

namespace MicroMacro::internal {

namespace {

constexpr std::size_t bytes_per_run = 4U << 20U;

/// One rank's entries within a run of consecutive numbers.
struct Share {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(numbers, ends, bytes);
  }

  std::vector<std::uint64_t> numbers;
  std::vector<std::uint64_t> ends = {0};
  std::string bytes;
};

std::string merged(const std::vector<std::string> &of_ranks, std::uint64_t first, std::size_t count)
{
  std::vector<Share> shares(of_ranks.size());
  std::vector<std::string_view> entries(count);
  for (std::size_t rank = 0; rank < shares.size(); ++rank) {
    Share &share = shares[rank];
    from_bytes(of_ranks[rank], share);
    for (std::size_t k = 0; k < share.numbers.size(); ++k)
      entries[share.numbers[k] - first] =
          std::string_view(share.bytes).substr(share.ends[k], share.ends[k + 1] - share.ends[k]);
  }
  std::string bytes;
  for (const std::string_view entry : entries)
    bytes += entry;
  return bytes;
}

} // namespace

Numbering Numbering::of_whole(std::size_t size)
{
  Numbering whole{Communicator::alone(), size, std::vector<std::uint64_t>(size),
                  std::vector<std::size_t>(size)};
  std::iota(whole.numbers.begin(), whole.numbers.end(), 0);
  std::iota(whole.own.begin(), whole.own.end(), 0);
  return whole;
}

void Numbering::collect(std::size_t entry_bytes,
                        const std::function<void(std::size_t, std::string &)> &append,
                        const std::function<void(std::string_view)> &consume) const
{
  const std::size_t per_run = 1 + bytes_per_run / (entry_bytes + 32);
  auto entry = own.begin();
  for (std::uint64_t first = 0; first < count; first += per_run) {
    Share share;
    for (; entry != own.end() && numbers[*entry] < first + per_run; ++entry) {
      append(*entry, share.bytes);
      share.numbers.push_back(numbers[*entry]);
      share.ends.push_back(share.bytes.size());
    }
    if (team->size() == 1)
      consume(share.bytes);
    else if (const auto of_ranks = team->gather_bytes(to_bytes(share), false); team->is_root())
      consume(merged(of_ranks, first, per_run));
  }
}

void Numbering::distribute(const std::function<std::string()> &next,
                           const std::function<void(std::size_t, std::string_view)> &take) const
{
  const auto order = ascending_order(numbers);
  auto entry = order.begin();
  for (std::uint64_t first = 0; first < count;) {
    std::vector<std::string> run;
    for (std::size_t size = 0;
         team->is_root() && size < bytes_per_run && first + run.size() < count;)
      size += 32 + run.emplace_back(next()).size();
    team->share(run);
    for (; entry != order.end() && numbers[*entry] < first + run.size(); ++entry)
      take(*entry, run[numbers[*entry] - first]);
    first += run.size();
  }
}

} // namespace MicroMacro::internal
