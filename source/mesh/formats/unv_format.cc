// Gmsh's library reads this format too, but it gives a wall the name of the material that has the
// same number.

#include "mesh/formats/format_reader.h"

#include "base/text.h"

#include <set>

namespace MicroMacro::internal {

namespace {

class UnvReader : FormatReader {
public:
  UnvReader(const std::string &text, const std::string &path) : FormatReader(text, path) {}

  MeshFile read()
  {
    while (has_more()) {
      if (const std::string first = word(); first != delimiter)
        fail(in_quotes(first) + " stands outside a dataset");
      const std::uint32_t dataset = count();
      while (next_word() != delimiter)
        if (dataset == node_dataset)
          read_node();
        else if (dataset == element_dataset)
          read_element();
        else if (group_datasets.count(dataset) != 0)
          read_group();
        else
          skip_line();
      word();
    }
    return finish();
  }

private:
  static constexpr const char *delimiter = "-1";
  static constexpr std::uint32_t node_dataset = 2411;
  static constexpr std::uint32_t element_dataset = 2412;
  inline static const std::set<std::uint32_t> group_datasets = {2435, 2452, 2467, 2477};

  void skip_line()
  {
    has_more();
    line();
  }

  void skip(std::size_t n_numbers)
  {
    for (std::size_t k = 0; k < n_numbers; ++k)
      number();
  }

  void read_node()
  {
    const std::uint32_t label = count();
    skip(3);
    add_node(label, {number(), number(), number()});
  }

  /// The kind of an element, and whether its type is one of order 1.
  std::pair<ElementKind, bool> kind_of(std::uint32_t type) const
  {
    using Kind = ElementKind;
    static const std::map<std::uint32_t, std::pair<Kind, bool>> kinds = {
        {11, {Kind::line, true}},         {21, {Kind::line, true}},
        {22, {Kind::line, false}},        {24, {Kind::line, false}},
        {111, {Kind::tetrahedron, true}}, {118, {Kind::tetrahedron, false}},
        {112, {Kind::prism, true}},       {113, {Kind::prism, false}},
        {115, {Kind::hexahedron, true}},  {116, {Kind::hexahedron, false}}};
    if (kinds.count(type) != 0)
      return kinds.at(type);
    // Plane stress, plane strain and shells each have ten numbers, with the same last digits.
    const std::uint32_t last_digit = type % 10;
    if ((type / 10 == 4 || type / 10 == 5 || type / 10 == 9) && last_digit % 3 != 0 &&
        last_digit < 6)
      return {last_digit < 3 ? Kind::triangle : Kind::quadrilateral, last_digit % 3 == 1};
    fail(concat("it has an element of type ", type, supported_elements));
  }

  void read_element()
  {
    const std::uint32_t label = count();
    const std::uint32_t type = count();
    skip(3);
    const std::uint32_t n_nodes = count();
    const auto [kind, is_linear] = kind_of(type);
    // A beam has a line for its orientation.
    skip(kind == ElementKind::line ? 3 : 0);
    // Gmsh writes the types that I-deas lacks as those of order 1, in its own order.
    MeshFile::Element element{layout_index(is_linear ? NodeOrder::gmsh : NodeOrder::ideas, kind,
                                           n_nodes, std::to_string(type)),
                              {},
                              {}};
    while (element.nodes.size() < n_nodes)
      element.nodes.push_back(node_of(count()));
    if (!index_of_element.emplace(label, file.elements.size()).second)
      fail(concat("element ", label, " is defined twice"));
    file.elements.push_back(std::move(element));
  }

  void read_group()
  {
    constexpr std::uint32_t is_node = 7;
    constexpr std::uint32_t is_element = 8;
    const std::uint32_t number = count();
    skip(6);
    const std::uint32_t n_members = count();
    line();
    const std::string name = line();
    std::vector<std::size_t> elements;
    std::vector<std::uint32_t> nodes;
    for (std::uint32_t k = 0; k < n_members; ++k) {
      const std::uint32_t type = count();
      const std::uint32_t label = count();
      skip(2);
      if (type == is_node)
        nodes.push_back(node_of(label));
      if (type == is_element && index_of_element.count(label) != 0)
        elements.push_back(index_of_element[label]);
    }
    add_group(name, number, elements.empty() ? add_points(nodes) : elements);
  }

  std::unordered_map<std::uint32_t, std::size_t> index_of_element;
};

} // namespace

MeshFile read_unv(const std::string &text, const std::string &path)
{
  return UnvReader(text, path).read();
}

} // namespace MicroMacro::internal
