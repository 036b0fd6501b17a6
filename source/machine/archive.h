#pragma once

#include <micromacro/base/error.h>

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

// Turns objects into bytes and back, for checkpoints and for messages between ranks.
//
// Numbers are little-endian, and a sequence follows its 64-bit length. Boost's binary archives
// would change with Boost's version, which a stored checkpoint must not. A class takes part by
// defining `void serialize(Archive &)`.

namespace MicroMacro::internal {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "checkpoints are little-endian");

class ArchiveWriter {
public:
  template <typename... Items>
  void operator()(const Items &...items)
  {
    (write(items), ...);
  }

  /// Whether there is more to pass. serialize() asks this before members that were added later.
  static constexpr bool has_more() { return true; }

  std::string bytes;
  /// The checkpoint format, by which serialize() skips members that older formats lack. A writer
  /// always writes the newest.
  static constexpr std::uint32_t format = UINT32_MAX;

private:
  template <typename Item>
  void write(const Item &item)
  {
    if constexpr (std::is_trivial_v<Item>)
      bytes.append(reinterpret_cast<const char *>(&item), sizeof(Item));
    else
      const_cast<Item &>(item).serialize(*this);
  }

  template <typename Item>
  void write(const std::vector<Item> &items)
  {
    write<std::uint64_t>(items.size());
    if constexpr (std::is_trivial_v<Item>)
      bytes.append(reinterpret_cast<const char *>(items.data()), items.size() * sizeof(Item));
    else
      for (const auto &item : items)
        write(item);
  }

  template <typename First, typename Second>
  void write(const std::pair<First, Second> &pair)
  {
    (*this)(pair.first, pair.second);
  }

  void write(const std::string &text)
  {
    write<std::uint64_t>(text.size());
    bytes += text;
  }
};

class ArchiveReader {
public:
  explicit ArchiveReader(std::string_view bytes, std::uint32_t format = UINT32_MAX)
      : format(format), bytes(bytes)
  {
  }

  template <typename... Items>
  void operator()(Items &...items)
  {
    (read(items), ...);
  }

  bool has_more() const { return !bytes.empty(); }

  const std::uint32_t format;

private:
  void require(std::uint64_t count, std::size_t size) const
  {
    if (count > bytes.size() / size)
      throw InputError("--resume", "the checkpoint is damaged: its data end early");
  }

  template <typename Item>
  void read(Item &item)
  {
    if constexpr (std::is_trivial_v<Item>) {
      require(1, sizeof(Item));
      std::memcpy(&item, bytes.data(), sizeof(Item));
      bytes.remove_prefix(sizeof(Item));
    } else {
      item.serialize(*this);
    }
  }

  std::uint64_t read_length(std::size_t least_item_size)
  {
    std::uint64_t length = 0;
    read(length);
    require(length, least_item_size);
    return length;
  }

  template <typename Item>
  void read(std::vector<Item> &items)
  {
    items.resize(read_length(std::is_trivial_v<Item> ? sizeof(Item) : 8));
    for (auto &item : items)
      read(item);
  }

  template <typename First, typename Second>
  void read(std::pair<First, Second> &pair)
  {
    (*this)(pair.first, pair.second);
  }

  void read(std::string &text)
  {
    text = bytes.substr(0, read_length(1));
    bytes.remove_prefix(text.size());
  }

  std::string_view bytes;
};

template <typename... Items>
std::string to_bytes(const Items &...items)
{
  ArchiveWriter writer;
  writer(items...);
  return std::move(writer.bytes);
}

template <typename... Items>
void from_bytes(std::string_view bytes, Items &...items)
{
  ArchiveReader reader(bytes);
  reader(items...);
}

} // namespace MicroMacro::internal
