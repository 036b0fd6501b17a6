#include "mesh/files/mesh_file.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>

namespace MicroMacro::internal {

namespace {

class GmshReader {
public:
  GmshReader(const std::string &text, const std::string &path, unsigned dimension)
      : text(text), path(path)
  {
    lists.dimension = dimension;
  }

  MeshLists read()
  {
    if (word() != "$MeshFormat")
      fail("it does not begin with $MeshFormat");
    const double version = number();
    if (count() != 0 || (std::floor(version) != 2 && version != 4.1))
      fail("save it as ASCII, in version 2 or 4.1");
    has_blocks = version > 3;
    skip_to("$EndMeshFormat");
    for (std::string section = word(true); !section.empty(); section = word(true)) {
      if (section[0] != '$')
        fail(in_quotes(section) + " stands outside a section");
      if (section == "$Entities")
        read_entities();
      else if (section == "$Nodes")
        read_nodes();
      else if (section == "$Elements")
        read_elements();
      if (const std::string end = "$End" + section.substr(1);
          section != "$Nodes" && section != "$Elements")
        skip_to(end);
      else if (word() != end)
        fail("the section " + section + " has more entries than it announces");
    }
    if (lists.cells.empty())
      fail(concat("it has no cells of dimension ", lists.dimension,
                  "; is Mesh/Dimension right, and are the cells in a physical group?"));
    return lists;
  }

private:
  [[noreturn]] void fail(const std::string &cause) const
  {
    const auto end = text.begin() + std::min(position, text.size() - (text.empty() ? 0 : 1));
    throw InputError(mesh_file_key, "the mesh cannot be used: " + cause,
                     concat(path, ":", 1 + std::count(text.begin(), end, '\n')));
  }

  std::string word(bool may_end = false)
  {
    const std::size_t begin = std::min(text.find_first_not_of(" \t\r\n", position), text.size());
    position = std::min(text.find_first_of(" \t\r\n", begin), text.size());
    if (begin == position && !may_end)
      fail("the file is cut off");
    return text.substr(begin, position - begin);
  }

  double number()
  {
    const std::string spelled = word();
    const auto value = parse_double(spelled);
    if (!value)
      fail(in_quotes(spelled) + " stands where a number is expected");
    return *value;
  }

  /// Reads a count or a tag. Its sign is dropped, since Gmsh uses that for the orientation of an
  /// entity.
  std::uint32_t count()
  {
    const double value = std::abs(number());
    if (value != std::floor(value) || value > 4e9)
      fail(concat(value, " stands where a whole number is expected"));
    return static_cast<std::uint32_t>(value);
  }

  void skip(std::size_t n_numbers)
  {
    for (std::size_t k = 0; k < n_numbers; ++k)
      number();
  }

  void skip_to(const std::string &end)
  {
    while (word() != end) {
    }
  }

  void read_entities()
  {
    const std::array<std::uint32_t, 4> counts = {count(), count(), count(), count()};
    for (unsigned dimension = 0; dimension < 4; ++dimension)
      for (std::uint32_t k = 0; k < counts[dimension]; ++k) {
        auto &physical_tags = physical_tags_of_entity[{dimension, count()}];
        skip(dimension == 0 ? 3 : 6);
        for (std::uint32_t left = count(); left > 0; --left)
          physical_tags.push_back(count());
        skip(dimension == 0 ? 0 : count());
      }
  }

  void read_node(std::uint32_t tag)
  {
    if (!index_of_node.emplace(tag, lists.vertices.size()).second)
      fail(concat("node ", tag, " is defined twice"));
    lists.vertices.push_back({number(), number(), number()});
  }

  void read_nodes()
  {
    const std::uint32_t n_entries = count();
    skip(has_blocks ? 3 : 0);
    for (std::uint32_t entry = 0; entry < n_entries; ++entry) {
      if (!has_blocks) {
        read_node(count());
        continue;
      }
      const std::uint32_t dimension = count();
      skip(1);
      const std::uint32_t n_parameters = count() * dimension;
      std::vector<std::uint32_t> tags;
      for (std::uint32_t left = count(); left > 0; --left)
        tags.push_back(count());
      for (const std::uint32_t tag : tags) {
        read_node(tag);
        skip(n_parameters);
      }
    }
  }

  void read_element(std::uint32_t type, unsigned id)
  {
    // For each of Gmsh's element types: its dimension, and the index of each of its nodes in our
    // order.
    static const std::map<std::uint32_t, std::pair<unsigned, std::vector<unsigned>>> types = {
        {15, {0, {0}}},         {1, {1, {0, 1}}},       {2, {2, {0, 1, 2}}},
        {3, {2, {0, 1, 3, 2}}}, {4, {3, {0, 1, 2, 3}}}, {5, {3, {0, 1, 3, 2, 4, 5, 7, 6}}}};
    if (types.count(type) == 0)
      fail(concat("it has an element of type ", type,
                  "; use triangles, quadrilaterals, tetrahedra or hexahedra of order 1"));
    const auto &[dimension, places] = types.at(type);
    if (dimension > lists.dimension)
      fail(concat("it has cells of dimension ", dimension, ", and Mesh/Dimension is ",
                  lists.dimension));
    MeshLists::Element element{std::vector<std::uint32_t>(places.size()), id};
    for (const unsigned place : places) {
      const std::uint32_t tag = count();
      if (index_of_node.count(tag) == 0)
        fail(concat("an element has the node ", tag, ", which is not defined"));
      element.vertices[place] = index_of_node[tag];
    }
    if (dimension + 1 >= lists.dimension)
      (dimension == lists.dimension ? lists.cells : lists.faces).push_back(element);
  }

  void read_elements()
  {
    const std::uint32_t n_entries = count();
    skip(has_blocks ? 3 : 0);
    for (std::uint32_t entry = 0; entry < n_entries && !has_blocks; ++entry) {
      skip(1);
      const std::uint32_t type = count();
      const std::uint32_t n_tags = count();
      const unsigned id = n_tags > 0 ? count() : 0;
      skip(n_tags > 0 ? n_tags - 1 : 0);
      read_element(type, id);
    }
    for (std::uint32_t entry = 0; entry < n_entries && has_blocks; ++entry) {
      const std::uint32_t dimension = count();
      const auto &physical_tags = physical_tags_of_entity[{dimension, count()}];
      if (physical_tags.size() > 1 && dimension + 1 >= lists.dimension)
        fail(concat("an entity is in the physical groups ", physical_tags[0], " and ",
                    physical_tags[1], ", and can have one id only"));
      const std::uint32_t type = count();
      for (std::uint32_t left = count(); left > 0; --left) {
        skip(1);
        read_element(type, physical_tags.empty() ? 0 : physical_tags[0]);
      }
    }
  }

  const std::string &text;
  const std::string &path;
  std::size_t position = 0;
  bool has_blocks = false;
  std::map<std::pair<unsigned, std::uint32_t>, std::vector<unsigned>> physical_tags_of_entity;
  std::unordered_map<std::uint32_t, std::uint32_t> index_of_node;
  MeshLists lists;
};

} // namespace

MeshLists parse_gmsh(const std::string &text, const std::string &path, unsigned dimension)
{
  return GmshReader(text, path, dimension).read();
}

} // namespace MicroMacro::internal
