#include "mesh/formats/format_reader.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <set>

namespace MicroMacro::internal {

namespace {

const char *const blanks = " \t\r\n";

/// The number of a group whose name is no more than that. Gmsh calls a group without a name
/// "PhysicalSurface7", and the users of deal.II's readers call it "7".
std::optional<unsigned> number_in_name(const std::string &name)
{
  constexpr std::size_t most_digits = 9;
  for (const std::string prefix :
       {"", "PhysicalPoint", "PhysicalLine", "PhysicalSurface", "PhysicalVolume"})
    if (starts_with(name, prefix) && name.size() <= prefix.size() + most_digits &&
        is_digits(name.substr(prefix.size())))
      return std::stoul(name.substr(prefix.size()));
  return std::nullopt;
}

} // namespace

void FormatReader::fail(const std::string &cause) const
{
  const auto end = bytes.begin() + (position > 0 ? position - 1 : 0);
  throw InputError(mesh_file_key, "the mesh cannot be used: " + cause,
                   is_binary ? path : concat(path, ":", 1 + std::count(bytes.begin(), end, '\n')));
}

bool FormatReader::has_more()
{
  position = std::min(bytes.find_first_not_of(blanks, position), bytes.size());
  return position < bytes.size();
}

std::string FormatReader::next_word()
{
  const std::size_t before = position;
  std::string next = has_more() ? word() : "";
  position = before;
  return next;
}

std::string FormatReader::word()
{
  if (!has_more())
    fail("the file is cut off");
  const std::size_t begin = position;
  position = std::min(bytes.find_first_of(blanks, begin), bytes.size());
  return bytes.substr(begin, position - begin);
}

std::string FormatReader::line()
{
  if (position == bytes.size())
    fail("the file is cut off");
  const std::size_t begin = position;
  position = std::min(bytes.find('\n', begin), bytes.size() - 1) + 1;
  const std::size_t last = bytes.find_last_not_of("\r\n", position - 1);
  return last == std::string::npos || last < begin ? ""
                                                   : trim(bytes.substr(begin, last + 1 - begin));
}

double FormatReader::as_number(const std::string &spelled) const
{
  const auto value = parse_double(spelled);
  if (!value)
    fail(in_quotes(spelled) + " stands where a number is expected");
  return *value;
}

std::uint32_t FormatReader::as_count(double value) const
{
  if (value != std::floor(value) || std::abs(value) > 4e9)
    fail(concat(value, " stands where a whole number is expected"));
  return static_cast<std::uint32_t>(std::abs(value));
}

void FormatReader::skip_past(const std::string &marker)
{
  const std::size_t found = bytes.find(marker, position);
  if (found == std::string::npos)
    fail("the file is cut off: " + in_quotes(trim(replace_all(marker, "\n", ""))) + " is missing");
  position = found + marker.size();
}

void FormatReader::add_node(std::uint32_t tag, const Position &at)
{
  if (!index_of_node.emplace(tag, file.nodes.size()).second)
    fail(concat("node ", tag, " is defined twice"));
  file.nodes.push_back(at);
}

std::uint32_t FormatReader::node_of(std::uint32_t tag) const
{
  const auto found = index_of_node.find(tag);
  if (found == index_of_node.end())
    fail(concat("it uses the node ", tag, ", which is not defined"));
  return found->second;
}

std::uint32_t FormatReader::layout_index(NodeOrder format, ElementKind kind, std::size_t n_nodes,
                                         const std::string &type)
{
  const std::tuple key(format, kind, n_nodes);
  if (known_layouts.count(key) == 0) {
    const auto layout = layout_of(format, kind, n_nodes);
    if (!layout)
      fail(concat("an element of type ", type, " has ", n_nodes,
                  " nodes, which fits no order "
                  "that this format has; save it as .msh"));
    known_layouts[key] = file.index_of(*layout);
  }
  return known_layouts[key];
}

void FormatReader::add_group(const std::string &name, std::optional<unsigned> number,
                             std::vector<std::size_t> indices)
{
  const auto in_name = number_in_name(name);
  groups.push_back({in_name ? "" : name, in_name ? in_name : number, std::move(indices)});
}

std::vector<std::size_t> FormatReader::add_points(const std::vector<std::uint32_t> &nodes)
{
  std::vector<std::size_t> indices;
  for (const std::uint32_t node : nodes) {
    indices.push_back(file.elements.size());
    file.elements.push_back({layout_index(NodeOrder::gmsh, ElementKind::point, 1, ""), {node}, {}});
  }
  file.marks_walls_by_nodes = true;
  return indices;
}

MeshFile FormatReader::finish()
{
  // The groups with a number come first. One whose number another has taken gets a new one.
  std::stable_partition(groups.begin(), groups.end(), [](const ListedGroup &group) {
    return group.number && group.name.empty();
  });
  std::array<std::set<unsigned>, 4> taken;
  for (const ListedGroup &group : groups) {
    std::map<unsigned, unsigned> number_in_dimension;
    for (const std::size_t index : group.elements) {
      const unsigned dimension = file.dimension_of(file.elements[index]);
      if (number_in_dimension.count(dimension) == 0) {
        std::set<unsigned> &numbers = taken.at(dimension);
        const bool is_own =
            group.number && (group.name.empty() || numbers.count(*group.number) == 0);
        const unsigned number = is_own            ? *group.number
                                : numbers.empty() ? 1
                                                  : *numbers.rbegin() + 1;
        numbers.insert(number_in_dimension[dimension] = number);
        file.names.push_back({dimension, number, group.name, is_own});
      }
      file.elements[index].groups.push_back(number_in_dimension[dimension]);
    }
  }
  return std::move(file);
}

} // namespace MicroMacro::internal
