// Gmsh's library reads these versions too, but it misreads some files without a word. It drops the
// elements beyond a count that is too small, and in version 2 it gives each element the physical
// groups of all that have the same elementary tag.

#include "mesh/formats/format_reader.h"

#include "base/text.h"
#include "input/text_file.h"

#include <set>
#include <utility>

namespace MicroMacro::internal {

namespace {

class GmshReader : FormatReader {
public:
  GmshReader(const std::string &bytes, const std::string &path) : FormatReader(bytes, path) {}

  std::optional<MeshFile> read()
  {
    if (!read_format())
      return std::nullopt;
    while (has_more()) {
      const std::string section = word();
      if (section[0] != '$')
        fail(in_quotes(section) + " stands outside a section");
      line();
      if (const std::string end = "$End" + section.substr(1); !read_section(section))
        skip_past(end);
      else if (word() != end)
        fail("the section " + section + " has more entries than it announces");
    }
    if (partitions_with_elements.size() == 1 && n_partitions > 1)
      fail(concat("it holds one of ", n_partitions,
                  " partitions; save all in one file, with "
                  "Mesh.PartitionSplitMeshFiles = 0"));
    return finish();
  }

private:
  struct Entity {
    std::vector<unsigned> groups;
    std::vector<unsigned> partitions;
  };

  /// Returns whether this reader knows the version.
  bool read_format()
  {
    while (next_word() == "$Comments")
      skip_past("$EndComments");
    if (!has_more() || word() != "$MeshFormat")
      fail("it does not begin with $MeshFormat");
    const double version = number();
    is_binary = count() != 0;
    has_blocks = version > 3;
    const bool is_known = std::floor(version) == 2 || version == 4.1;
    if (is_binary && (!is_known || count() != sizeof(double)))
      fail("save it in version 4.1 or 2.2");
    if (is_binary) {
      line();
      swaps_bytes = binary<std::int32_t>() != 1;
    }
    skip_past("$EndMeshFormat");
    return is_known;
  }

  /// Returns false for a section that is of no use here.
  bool read_section(const std::string &section)
  {
    if (section == "$PhysicalNames" || section == "$MicromacroSets")
      read_names(section == "$PhysicalNames");
    else if (has_blocks && (section == "$Entities" || section == "$PartitionedEntities"))
      read_entities(section != "$Entities");
    else if (section == "$Nodes" || section == "$ParametricNodes")
      has_blocks ? read_node_blocks() : read_node_list(section != "$Nodes");
    else if (section == "$Elements")
      has_blocks ? read_element_blocks() : read_element_list();
    else if (section == "$Periodic")
      read_periodic_links();
    else
      return false;
    return true;
  }

  // A binary file has three types of number.
  double real() { return is_binary ? binary<double>() : number(); }
  std::uint32_t tag() { return is_binary ? as_count(binary<std::int32_t>()) : count(); }
  std::uint32_t size()
  {
    return is_binary && has_blocks ? as_count(static_cast<double>(binary<std::uint64_t>())) : tag();
  }

  template <typename Number>
  void skip(std::size_t n, Number (GmshReader::*read_one)())
  {
    for (std::size_t k = 0; k < n; ++k)
      (this->*read_one)();
  }

  std::vector<unsigned> tag_list()
  {
    std::vector<unsigned> tags;
    for (std::uint32_t left = size(); left > 0; --left)
      tags.push_back(tag());
    return tags;
  }

  /// Version 2 has its counts as lines of text, in a binary file too.
  std::uint32_t count_on_line()
  {
    const std::uint32_t value = count();
    if (is_binary)
      line();
    return value;
  }

  /// Python's meshes come in this format, with a section of our own for the sets that have only a
  /// name. Their sets of points stand for walls.
  void read_names(bool have_own_numbers)
  {
    for (std::uint32_t left = count(); left > 0; --left) {
      MeshFile::GroupName group{count(), count(), line(), have_own_numbers};
      file.marks_walls_by_nodes = file.marks_walls_by_nodes || !have_own_numbers;
      if (group.name.size() > 1 && group.name.front() == '"' && group.name.back() == '"')
        group.name = group.name.substr(1, group.name.size() - 2);
      group.name = decode_text(group.name, "", mesh_file_key);
      file.names.push_back(group);
    }
  }

  void read_entities(bool are_partitioned)
  {
    if (are_partitioned) {
      n_partitions = size();
      skip(2 * std::size_t{size()}, &GmshReader::tag);
    }
    const std::array<std::uint32_t, 4> counts = {size(), size(), size(), size()};
    for (unsigned dimension = 0; dimension < counts.size(); ++dimension)
      for (std::uint32_t k = 0; k < counts[dimension]; ++k) {
        Entity &entity = entities[{dimension, tag()}];
        const unsigned parent_dimension = are_partitioned ? tag() : dimension;
        if (are_partitioned) {
          tag();
          entity.partitions = tag_list();
        }
        skip(dimension == 0 ? 3 : 6, &GmshReader::real);
        entity.groups = tag_list();
        // The cut between two partitions has the groups of the entity that it cuts.
        if (parent_dimension != dimension)
          entity.groups.clear();
        if (dimension > 0)
          tag_list();
      }
  }

  void read_node_list(bool has_parameters)
  {
    for (std::uint32_t left = count_on_line(); left > 0; --left) {
      const std::uint32_t node = tag();
      add_node(node, {real(), real(), real()});
      if (has_parameters) {
        const std::uint32_t dimension = tag();
        tag();
        skip(dimension % 3, &GmshReader::real);
      }
    }
  }

  void read_node_blocks()
  {
    const std::uint32_t n_blocks = size();
    skip(3, &GmshReader::size);
    for (std::uint32_t block = 0; block < n_blocks; ++block) {
      const std::size_t dimension = tag();
      tag();
      const std::size_t n_parameters = tag() != 0 ? dimension : 0;
      std::vector<std::uint32_t> nodes;
      for (std::uint32_t left = size(); left > 0; --left)
        nodes.push_back(size());
      for (const std::uint32_t node : nodes) {
        add_node(node, {real(), real(), real()});
        skip(n_parameters, &GmshReader::real);
      }
    }
  }

  void read_element(std::uint32_t type, std::vector<unsigned> groups)
  {
    if (layout_of_type.count(type) == 0) {
      const auto layout = gmsh_layout(type);
      if (!layout)
        fail(concat("it has an element of type ", type, ", a pyramid or one of high order",
                    supported_elements));
      layout_of_type[type] = {file.index_of(*layout), layout->unit_nodes().size()};
    }
    const auto [layout, n_nodes] = layout_of_type[type];
    MeshFile::Element element{layout, std::vector<std::uint32_t>(n_nodes), std::move(groups)};
    for (std::uint32_t &node : element.nodes)
      node = node_of(size());
    file.elements.push_back(std::move(element));
  }

  /// A binary file gives the type and the number of tags once for a run of elements.
  void read_element_list()
  {
    std::uint32_t type = 0;
    std::uint32_t n_tags = 0;
    for (std::uint32_t left = count_on_line(), left_in_run = 0; left > 0; --left, --left_in_run) {
      while (left_in_run == 0) {
        if (!is_binary)
          tag();
        type = tag();
        left_in_run = is_binary ? tag() : 1;
        n_tags = tag();
      }
      if (is_binary)
        tag();
      const unsigned group = n_tags > 0 ? tag() : 0;
      skip(n_tags > 0 ? n_tags - 1 : 0, &GmshReader::tag);
      read_element(type, {group});
    }
  }

  void read_element_blocks()
  {
    const std::uint32_t n_blocks = size();
    skip(3, &GmshReader::size);
    for (std::uint32_t block = 0; block < n_blocks; ++block) {
      const std::uint32_t dimension = tag();
      const Entity &entity = entities[{dimension, tag()}];
      const std::uint32_t type = tag();
      if (entity.partitions.size() == 1)
        partitions_with_elements.insert(entity.partitions[0]);
      for (std::uint32_t left = size(); left > 0; --left) {
        size();
        read_element(type, entity.groups);
      }
    }
  }

  /// Only the pairs of nodes are kept, since the map that joins them is optional.
  void read_periodic_links()
  {
    constexpr std::size_t entries_of_map = 16;
    const bool was_binary = std::exchange(is_binary, is_binary && has_blocks);
    for (std::uint32_t left = size(); left > 0; --left) {
      skip(3, &GmshReader::tag);
      if (has_blocks)
        skip(size(), &GmshReader::real);
      else if (next_word() == "Affine" && !word().empty())
        skip(entries_of_map, &GmshReader::real);
      MeshFile::PeriodicLink &link = file.periodic_links.emplace_back();
      for (std::uint32_t n_pairs = size(); n_pairs > 0; --n_pairs) {
        // A file lacks the nodes of entities that are in no physical group.
        const std::array pair = {size(), size()};
        if (has_node(pair[0]) && has_node(pair[1]))
          link.push_back({node_of(pair[0]), node_of(pair[1])});
      }
    }
    is_binary = was_binary;
  }

  bool has_blocks = false;
  std::map<std::pair<unsigned, std::uint32_t>, Entity> entities;
  std::uint32_t n_partitions = 0;
  std::set<unsigned> partitions_with_elements;
  /// The index of the layout, and the number of nodes.
  std::map<std::uint32_t, std::pair<std::uint32_t, std::size_t>> layout_of_type;
};

} // namespace

std::optional<ElementLayout> gmsh_layout(unsigned type)
{
  using Kind = ElementKind;
  // The types of each kind, with their numbers of nodes.
  static const std::map<Kind, std::map<unsigned, std::size_t>> types = {
      {Kind::point, {{15, 1}}},
      {Kind::line, {{1, 2}, {8, 3}, {26, 4}}},
      {Kind::triangle, {{2, 3}, {9, 6}, {20, 9}, {21, 10}}},
      {Kind::quadrilateral, {{3, 4}, {16, 8}, {10, 9}, {39, 12}, {36, 16}}},
      {Kind::tetrahedron, {{4, 4}, {11, 10}, {137, 16}, {29, 20}}},
      {Kind::prism, {{6, 6}, {18, 15}, {13, 18}, {111, 24}, {90, 40}}},
      {Kind::hexahedron, {{5, 8}, {17, 20}, {12, 27}, {99, 32}, {92, 64}}}};
  for (const auto &[kind, n_nodes] : types)
    if (n_nodes.count(type) != 0)
      return layout_of(NodeOrder::gmsh, kind, n_nodes.at(type));
  return std::nullopt;
}

std::optional<MeshFile> read_gmsh(const std::string &bytes, const std::string &path)
{
  // A binary file has the integer 1 on the line after its version, in either byte order.
  using namespace std::string_literals;
  const bool is_binary = bytes.find("\n\1\0\0\0\n$End"s) != std::string::npos ||
                         bytes.find("\n\0\0\0\1\n$End"s) != std::string::npos;
  if (is_binary)
    return GmshReader(bytes, path).read();
  return GmshReader(decode_text(bytes, path, mesh_file_key), path).read();
}

} // namespace MicroMacro::internal
