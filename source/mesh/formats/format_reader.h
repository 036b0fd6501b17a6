#pragma once

#include "mesh/formats/formats.h"

#include <algorithm>
#include <cstring>
#include <map>
#include <unordered_map>

namespace MicroMacro::internal {

/// What the readers of all formats share. It takes words and numbers from the bytes of a file, and
/// collects its nodes and elements.
class FormatReader {
protected:
  /// @p bytes and @p path must outlive this object.
  FormatReader(const std::string &bytes, const std::string &path) : bytes(bytes), path(path) {}

  /// Throws an InputError with the path, and with the line unless the file is binary.
  [[noreturn]] void fail(const std::string &cause) const;

  /// Skips blanks and line ends, and tells whether anything follows.
  bool has_more();
  /// The next word, which is left for word() to take. Empty at the end of the file.
  std::string next_word();
  std::string word();
  /// The rest of the line, without blanks at its ends.
  std::string line();
  double number() { return as_number(word()); }
  /// Reads a count or a tag. Its sign is dropped, since Gmsh uses that for an orientation.
  std::uint32_t count() { return as_count(number()); }
  double as_number(const std::string &spelled) const;
  std::uint32_t as_count(double value) const;
  void skip_past(const std::string &marker);

  template <typename Value>
  Value binary()
  {
    std::array<char, sizeof(Value)> raw{};
    if (bytes.size() - position < raw.size())
      fail("the file is cut off");
    std::copy_n(&bytes[position], raw.size(), raw.begin());
    position += raw.size();
    if (swaps_bytes)
      std::reverse(raw.begin(), raw.end());
    Value value{};
    std::memcpy(&value, raw.data(), raw.size());
    return value;
  }

  void add_node(std::uint32_t tag, const Position &at);
  bool has_node(std::uint32_t tag) const { return index_of_node.count(tag) != 0; }
  /// The index of the node that has this @p tag in the file.
  std::uint32_t node_of(std::uint32_t tag) const;
  /// The index of the layout with this many nodes. @p type is the file's word for it.
  std::uint32_t layout_index(NodeOrder format, ElementKind kind, std::size_t n_nodes,
                             const std::string &type);

  /// Makes a group of the elements at these @p indices, for each dimension that they have. If
  /// neither the file nor the @p name gives a @p number, finish() chooses one.
  void add_group(const std::string &name, std::optional<unsigned> number,
                 std::vector<std::size_t> indices);
  /// Adds a point for each of these @p nodes, and returns the indices of those elements.
  std::vector<std::size_t> add_points(const std::vector<std::uint32_t> &nodes);
  MeshFile finish();

  MeshFile file;
  bool is_binary = false;
  bool swaps_bytes = false;

private:
  struct ListedGroup {
    std::string name;
    std::optional<unsigned> number;
    std::vector<std::size_t> elements;
  };

  const std::string &bytes;
  const std::string &path;
  std::size_t position = 0;
  std::unordered_map<std::uint32_t, std::uint32_t> index_of_node;
  std::map<std::tuple<NodeOrder, ElementKind, std::size_t>, std::uint32_t> known_layouts;
  std::vector<ListedGroup> groups;
};

} // namespace MicroMacro::internal
