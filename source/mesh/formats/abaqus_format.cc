// The input files of Abaqus, which Gmsh writes but does not read. Their sets have names, and no
// numbers.

#include "mesh/formats/format_reader.h"

#include "base/text.h"

#include <set>

namespace MicroMacro::internal {

namespace {

class AbaqusReader : FormatReader {
public:
  AbaqusReader(const std::string &text, const std::string &path) : FormatReader(text, path) {}

  MeshFile read()
  {
    while (has_more())
      read_keyword();
    for (const NamedSet &set : sets)
      if (!is_bookkeeping(set.name))
        add_group(set.name, std::nullopt,
                  set.is_of_nodes ? add_points(nodes_of(set)) : elements_of(set));
    return finish();
  }

private:
  using Options = std::map<std::string, std::string>;

  /// The labels of some nodes or elements.
  struct NamedSet {
    std::string name;
    bool is_of_nodes;
    std::vector<std::uint32_t> labels;
    /// The faces that a *SURFACE has added to the elements of the file.
    std::vector<std::size_t> faces;
  };

  /// Whether a set is one of Gmsh's entities, or one that Abaqus has made for itself.
  static bool is_bookkeeping(const std::string &name)
  {
    for (const std::string entity : {"Point", "Line", "Surface", "Volume"})
      if (starts_with(name, entity) && is_digits(name.substr(entity.size())))
        return true;
    return starts_with(name, "_");
  }

  static std::string unquoted(const std::string &text) { return replace_all(trim(text), "\"", ""); }

  bool has_data()
  {
    while (has_more() && starts_with(next_word(), "**"))
      line();
    return has_more() && !starts_with(next_word(), "*");
  }

  /// The items of a line. The last is empty if the line ends with a comma.
  std::vector<std::string> items()
  {
    auto all = split(line(), ',');
    std::transform(all.begin(), all.end(), all.begin(), unquoted);
    all.resize(std::max<std::size_t>(all.size(), 1));
    return all;
  }

  std::uint32_t label(const std::string &item) const { return as_count(as_number(item)); }

  void read_keyword()
  {
    auto all = items();
    const std::string keyword = lowercase(all[0]);
    while (all.back().empty() && !starts_with(keyword, "**") && has_data() &&
           is_letter(next_word()[0]))
      for (const std::string &item : items())
        all.push_back(item);
    Options options;
    for (const std::string &item : all)
      options[lowercase(trim(item.substr(0, item.find('='))))] =
          trim(item.substr(item.find('=') + 1));
    if (keyword == "*include" || options.count("input") != 0)
      fail("it includes another file; put all of the mesh into one");
    n_instances += keyword == "*instance" ? 1 : 0;
    if (n_instances > 1 || ((keyword == "*system" || keyword == "*instance") && has_data()))
      fail("it places parts in an assembly; write it without parts and assemblies");
    if (keyword == "*node")
      read_nodes();
    else if (keyword == "*element")
      read_elements(options);
    else if (keyword == "*elset" || keyword == "*nset")
      read_set(options[keyword.substr(1)], keyword == "*nset", options.count("generate") != 0);
    else if (keyword == "*surface" && lowercase(options["type"]) != "node")
      read_surface(options["name"]);
    while (has_data())
      line();
  }

  void read_nodes()
  {
    while (has_data()) {
      const auto all = items();
      if (all.size() < 3)
        fail("a node has fewer than two coordinates");
      Position at{};
      for (std::size_t k = 1; k < std::min(all.size(), at.size() + 1); ++k)
        at[k - 1] = all[k].empty() ? 0 : as_number(all[k]);
      add_node(label(all[0]), at);
    }
  }

  /// The dimension and the number of nodes of a type such as CPS4R or C3D10.
  std::pair<unsigned, std::size_t> size_of_type(const std::string &type) const
  {
    static const std::vector<std::pair<std::string, unsigned>> families = {
        {"c3d", 3},  {"dc3d", 3}, {"ac3d", 3}, {"cps", 2},   {"cpe", 2}, {"dc2d", 2},
        {"ac2d", 2}, {"m3d", 2},  {"r3d", 2},  {"sfm3d", 2}, {"ds", 2},  {"s", 2},
        {"t2d", 1},  {"t3d", 1},  {"r2d", 1},  {"dc1d", 1}};
    const std::string name = lowercase(type);
    // The last digit of a beam is its order.
    if (name.size() > 2 && name[0] == 'b' && is_digits(name.substr(1, 2)))
      return {1, name[2] == '2' ? 3 : 2};
    if (starts_with(name, "stri"))
      return {2, name == "stri65" ? 6 : 3};
    for (const auto &[family, dimension] : families)
      if (starts_with(name, family) && is_digits(name.substr(family.size(), 1)))
        return {dimension, std::stoul(name.substr(family.size(), 2))};
    fail("it has elements of type " + in_quotes(type) + supported_elements);
  }

  void read_elements(Options &options)
  {
    const auto [dimension, n_nodes] = size_of_type(options["type"]);
    if (dimension == 3 && n_nodes == 5)
      fail(concat("it has pyramids", supported_elements));
    const ElementKind kind =
        dimension == 1 ? ElementKind::line
        : dimension == 2
            ? (n_nodes == 3 || n_nodes == 6 ? ElementKind::triangle : ElementKind::quadrilateral)
        : n_nodes == 4 || n_nodes == 10 ? ElementKind::tetrahedron
        : n_nodes == 6 || n_nodes == 15 ? ElementKind::prism
                                        : ElementKind::hexahedron;
    while (has_data()) {
      std::vector<std::uint32_t> labels;
      for (bool goes_on = true; goes_on;) {
        const auto all = items();
        for (const std::string &item : all)
          if (!item.empty())
            labels.push_back(label(item));
        goes_on = has_data() &&
                  (labels.size() <= n_nodes || (labels.size() > n_nodes + 1 && all.back().empty()));
      }
      if (labels.size() <= n_nodes)
        fail("an element has too few nodes for its type");
      if (!index_of_element.emplace(labels[0], file.elements.size()).second)
        fail(concat("element ", labels[0], " is defined twice"));
      if (!options["elset"].empty())
        set_named(options["elset"], false).labels.push_back(labels[0]);
      // Gmsh writes the types that Abaqus lacks under the name of order 1, in its own order.
      const NodeOrder order = labels.size() > n_nodes + 1 ? NodeOrder::gmsh : NodeOrder::abaqus;
      MeshFile::Element element{
          layout_index(order, kind, labels.size() - 1, options["type"]), {}, {}};
      for (std::size_t k = 1; k < labels.size(); ++k)
        element.nodes.push_back(node_of(labels[k]));
      file.elements.push_back(std::move(element));
    }
  }

  NamedSet &set_named(const std::string &name, bool is_of_nodes)
  {
    const auto [entry, is_new] =
        index_of_set.try_emplace({lowercase(name), is_of_nodes}, sets.size());
    if (is_new)
      sets.push_back({name, is_of_nodes, {}, {}});
    return sets[entry->second];
  }

  /// The labels that an @p item stands for, which is one of them or the name of a set.
  std::vector<std::uint32_t> labels_in(const std::string &item, bool is_of_nodes) const
  {
    const auto found = index_of_set.find({lowercase(item), is_of_nodes});
    return found != index_of_set.end() && !is_digits(item) ? sets[found->second].labels
                                                           : std::vector{label(item)};
  }

  void read_set(const std::string &name, bool is_of_nodes, bool has_ranges)
  {
    const auto &known = set_named(name, is_of_nodes).labels;
    std::set<std::uint32_t> labels(known.begin(), known.end());
    while (has_data()) {
      auto all = items();
      all.erase(std::remove(all.begin(), all.end(), ""), all.end());
      for (const std::string &item : has_ranges ? std::vector<std::string>() : all)
        for (const std::uint32_t one : labels_in(item, is_of_nodes))
          labels.insert(one);
      if (!has_ranges)
        continue;
      const std::uint32_t stride = all.size() > 2 ? label(all[2]) : 1;
      if (all.size() < 2 || stride == 0)
        fail("a range needs its first and its last label, and a stride from 1");
      for (std::uint64_t one = label(all[0]), last = label(all[1]); one <= last; one += stride) {
        is_of_nodes ? node_of(one) : element_of(one);
        labels.insert(one);
      }
    }
    set_named(name, is_of_nodes).labels.assign(labels.begin(), labels.end());
  }

  /// Adds a face of an element, given as in "S2".
  std::size_t add_face(std::size_t index, const std::string &side)
  {
    static const std::map<ElementKind, std::vector<std::string>> corners_of_sides = {
        {ElementKind::triangle, {"01", "12", "20"}},
        {ElementKind::quadrilateral, {"01", "12", "23", "30"}},
        {ElementKind::tetrahedron, {"012", "031", "132", "230"}},
        {ElementKind::prism, {"012", "354", "0341", "1452", "2530"}},
        {ElementKind::hexahedron, {"0123", "4765", "0451", "1562", "2673", "3740"}}};
    const auto sides = corners_of_sides.find(file.layouts[file.elements[index].layout].kind);
    // The side of a shell or a beam is the element itself.
    if (sides == corners_of_sides.end() || side.size() != 2 || !is_digit(side[1]))
      return index;
    const std::size_t number = side[1] - '0';
    if (number < 1 || number > sides->second.size())
      fail("a surface has the side " + in_quotes(side) + ", which its element lacks");
    std::vector<std::uint32_t> nodes;
    for (const char corner : sides->second[number - 1])
      nodes.push_back(file.elements[index].nodes[corner - '0']);
    const ElementKind kind = nodes.size() == 2   ? ElementKind::line
                             : nodes.size() == 3 ? ElementKind::triangle
                                                 : ElementKind::quadrilateral;
    file.elements.push_back({layout_index(NodeOrder::abaqus, kind, nodes.size(), side), nodes, {}});
    return file.elements.size() - 1;
  }

  /// The sets of elements that serve a surface are no materials.
  void read_surface(const std::string &name)
  {
    std::vector<std::size_t> faces;
    while (has_data()) {
      const auto all = items();
      if (all.size() < 2 || all[1].empty())
        fail("the surface " + in_quotes(name) + " must give the side of each element, such as S1");
      for (const std::uint32_t element : labels_in(all[0], false))
        faces.push_back(add_face(element_of(element), all[1]));
      if (lowercase(all[0]) != lowercase(name) &&
          starts_with(lowercase(all[0]), lowercase(name) + "_"))
        set_named(all[0], false).name = "_";
    }
    auto &own = set_named(name, false).faces;
    own.insert(own.end(), faces.begin(), faces.end());
  }

  std::size_t element_of(std::uint32_t element) const
  {
    if (index_of_element.count(element) == 0)
      fail(concat("a set has the element ", element, ", which is not defined"));
    return index_of_element.at(element);
  }

  std::vector<std::size_t> elements_of(const NamedSet &set) const
  {
    std::vector<std::size_t> indices = set.faces;
    for (const std::uint32_t element : set.labels)
      indices.push_back(element_of(element));
    return indices;
  }

  std::vector<std::uint32_t> nodes_of(const NamedSet &set) const
  {
    std::vector<std::uint32_t> nodes = set.labels;
    for (std::uint32_t &node : nodes)
      node = node_of(node);
    return nodes;
  }

  std::unordered_map<std::uint32_t, std::size_t> index_of_element;
  std::vector<NamedSet> sets;
  /// By the name in small letters, and whether it is a set of nodes.
  std::map<std::pair<std::string, bool>, std::size_t> index_of_set;
  unsigned n_instances = 0;
};

} // namespace

MeshFile read_abaqus(const std::string &text, const std::string &path)
{
  return AbaqusReader(text, path).read();
}

} // namespace MicroMacro::internal
