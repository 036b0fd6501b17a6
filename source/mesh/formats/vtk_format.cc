// Neither Gmsh's library nor deal.II takes the ids from the cell arrays that people write.

#include "mesh/formats/format_reader.h"

#include "base/text.h"
#include "input/text_file.h"

namespace MicroMacro::internal {

namespace {

/// The names of cell arrays that hold ids, in small letters and without signs. The first that a
/// file has counts.
const std::vector<std::string> material_arrays = {
    "material",      "materials", "materialid", "materialids", "matid",   "gmshphysical",
    "cellentityids", "meditref",  "region",     "regionid",    "blockid", "attribute"};
const std::vector<std::string> boundary_arrays = {"boundary", "boundaries", "boundaryid",
                                                  "boundaryids"};

class VtkReader : FormatReader {
public:
  VtkReader(const std::string &bytes, const std::string &path) : FormatReader(bytes, path) {}

  MeshFile read()
  {
    if (!has_more() || !starts_with(lowercase(line()), "# vtk"))
      fail("it does not begin with '# vtk DataFile'");
    line();
    // VTK writes the most significant byte first.
    swaps_bytes = is_binary = lowercase(word()) == "binary";
    if (lowercase(word()) != "dataset" || lowercase(word()) != "unstructured_grid")
      fail("its DATASET is no UNSTRUCTURED_GRID; ParaView's filter Append Datasets makes one");
    while (has_more())
      read_keyword(word());
    if (types.size() + 1 != offsets.size())
      fail("CELLS or CELL_TYPES is missing, or they differ in their counts");
    for (std::size_t cell = 0; cell < types.size(); ++cell)
      add_cell(cell);
    assign_ids();
    return finish();
  }

private:
  struct CellArray {
    std::string name;
    bool is_integer;
    std::vector<double> values;
  };

  void read_keyword(const std::string &spelled)
  {
    static const std::map<std::string, std::size_t> n_components = {
        {"vectors", 3}, {"normals", 3}, {"tensors", 9}, {"global_ids", 1}, {"pedigree_ids", 1}};
    const std::string keyword = lowercase(spelled);
    if (keyword == "points") {
      const std::size_t n_points = count();
      const auto places = values(3 * n_points, type_on_line());
      for (std::size_t k = 0; k < n_points; ++k)
        add_node(k, {places[3 * k], places[3 * k + 1], places[3 * k + 2]});
    } else if (keyword == "cells") {
      read_cells();
    } else if (keyword == "cell_types") {
      const std::size_t n_cells = count();
      line();
      types = values(n_cells, "int");
    } else if (keyword == "cell_data" || keyword == "point_data") {
      is_of_cells = keyword == "cell_data";
      n_tuples = count();
    } else if (keyword == "scalars") {
      read_scalars();
    } else if (keyword == "field") {
      read_field();
    } else if (n_components.count(keyword) != 0) {
      word();
      values(n_components.at(keyword) * n_tuples, type_on_line());
    } else if (keyword == "lookup_table") {
      word();
      const std::size_t n_colours = count();
      line();
      values(4 * n_colours, "unsigned_char");
    } else if (keyword == "metadata") {
      skip_metadata();
    } else {
      fail(in_quotes(spelled) + " stands where a keyword is expected");
    }
  }

  /// Reads the name of a type that ends a line, after which binary values may begin.
  std::string type_on_line() { return lowercase(line()); }

  double value(const std::string &type)
  {
    if (!is_binary) {
      // A field that is of no use here may be undefined in places.
      const std::string spelled = word();
      return lowercase(spelled).find("nan") != std::string::npos ? NAN : as_number(spelled);
    }
    if (type == "float" || type == "double")
      return type == "float" ? binary<float>() : binary<double>();
    if (ends_with(type, "char") || ends_with(type, "int8"))
      return binary<std::uint8_t>();
    if (ends_with(type, "short") || ends_with(type, "int16"))
      return binary<std::int16_t>();
    if (ends_with(type, "long") || ends_with(type, "int64"))
      return static_cast<double>(binary<std::int64_t>());
    if (!ends_with(type, "int") && !ends_with(type, "int32") && type != "vtkidtype")
      fail("it has an array of the type " + in_quotes(type) + "; save it without that");
    return binary<std::int32_t>();
  }

  std::vector<double> values(std::size_t n, const std::string &type)
  {
    std::vector<double> all;
    while (all.size() < n)
      all.push_back(value(type));
    return all;
  }

  void read_cells()
  {
    const std::size_t n_entries = count();
    const std::size_t n_numbers = count();
    line();
    if (lowercase(next_word()) == "offsets") {
      word();
      offsets = values(n_entries, type_on_line());
      word();
      connectivity = values(n_numbers, type_on_line());
      return;
    }
    // Before version 5, each cell begins with its number of points.
    offsets = {0};
    connectivity.clear();
    while (offsets.size() <= n_entries) {
      for (const double point : values(as_count(value("int")), "int"))
        connectivity.push_back(point);
      offsets.push_back(static_cast<double>(connectivity.size()));
    }
  }

  void read_array(const std::string &name, std::size_t n_values, const std::string &type)
  {
    CellArray array{"", type != "float" && type != "double", values(n_values, type)};
    for (const char c : lowercase(replace_all(name, "%20", "")))
      if ((is_letter(c) && c != '_') || is_digit(c))
        array.name += c;
    if (is_of_cells && n_values == n_tuples)
      arrays.push_back(std::move(array));
  }

  void read_scalars()
  {
    const std::string name = word();
    const std::string type = lowercase(word());
    const std::string components = line();
    if (lowercase(next_word()) == "lookup_table" && has_more())
      line();
    read_array(name, n_tuples * (components.empty() ? 1 : as_count(as_number(components))), type);
  }

  void read_field()
  {
    word();
    for (std::uint32_t left = count(); left > 0; --left) {
      if (lowercase(next_word()) == "metadata" && !word().empty())
        skip_metadata();
      const std::string name = word();
      const std::size_t n_components = count();
      const std::size_t n_values = n_components * count();
      read_array(name, n_values, type_on_line());
    }
  }

  /// An empty line ends the block.
  void skip_metadata()
  {
    line();
    while (!next_word().empty() && !line().empty()) {
    }
  }

  void add_cell(std::size_t cell)
  {
    using Kind = ElementKind;
    static const std::map<std::uint32_t, Kind> kinds = {
        {1, Kind::point},         {3, Kind::line},           {21, Kind::line},
        {5, Kind::triangle},      {22, Kind::triangle},      {8, Kind::quadrilateral},
        {9, Kind::quadrilateral}, {23, Kind::quadrilateral}, {28, Kind::quadrilateral},
        {10, Kind::tetrahedron},  {24, Kind::tetrahedron},   {13, Kind::prism},
        {26, Kind::prism},        {32, Kind::prism},         {11, Kind::hexahedron},
        {12, Kind::hexahedron},   {25, Kind::hexahedron},    {29, Kind::hexahedron}};
    constexpr std::uint32_t pixel = 8;
    constexpr std::uint32_t voxel = 11;
    const std::uint32_t type = as_count(types[cell]);
    if (kinds.count(type) == 0)
      fail(concat("it has a cell of type ", type, supported_elements));
    if (as_count(offsets[cell + 1]) > connectivity.size())
      fail("its OFFSETS point past the end of its CONNECTIVITY");
    std::vector<std::uint32_t> nodes;
    for (std::size_t k = as_count(offsets[cell]); k < as_count(offsets[cell + 1]); ++k)
      nodes.push_back(node_of(as_count(connectivity[k])));
    // These two have their corners in lexicographic order.
    for (std::size_t k = 2; k + 1 < nodes.size() && (type == pixel || type == voxel); k += 4)
      std::swap(nodes[k], nodes[k + 1]);
    file.elements.push_back(
        {layout_index(NodeOrder::vtk, kinds.at(type), nodes.size(), std::to_string(type)),
         nodes,
         {}});
  }

  const CellArray *first_named(const std::vector<std::string> &names) const
  {
    for (const std::string &name : names)
      for (const CellArray &array : arrays)
        if (array.name == name)
          return &array;
    return nullptr;
  }

  void assign_ids()
  {
    const CellArray *of_cells = first_named(material_arrays);
    const CellArray *of_faces = first_named(boundary_arrays);
    const auto could_be_ids = [&](const CellArray &array) {
      return array.is_integer && &array != of_faces;
    };
    if (of_cells == nullptr && std::count_if(arrays.begin(), arrays.end(), could_be_ids) == 1)
      of_cells = &*std::find_if(arrays.begin(), arrays.end(), could_be_ids);
    unsigned highest = 0;
    for (const ElementLayout &layout : file.layouts)
      highest = std::max(highest, layout.dimension());
    for (std::size_t k = 0; k < file.elements.size(); ++k) {
      const bool is_face = file.dimension_of(file.elements[k]) < highest;
      const CellArray *ids = is_face && of_faces != nullptr ? of_faces : of_cells;
      if (ids != nullptr && ids->values.size() != file.elements.size())
        fail("its CELL_DATA and its CELLS differ in their counts");
      // Gmsh and deal.II write −1 where there is no id.
      if (ids != nullptr && !(ids->values[k] < 0))
        file.elements[k].groups = {as_count(ids->values[k])};
    }
  }

  std::vector<double> offsets;
  std::vector<double> connectivity;
  std::vector<double> types;
  /// Whether the arrays that follow belong to the cells, and how many tuples they have.
  bool is_of_cells = false;
  std::size_t n_tuples = 0;
  std::vector<CellArray> arrays;
};

} // namespace

MeshFile read_vtk(const std::string &bytes, const std::string &path)
{
  // The third line tells, and the two before it have at most 256 characters each.
  if (lowercase(bytes.substr(0, 600)).find("\nbinary") != std::string::npos &&
      lowercase(bytes.substr(0, 600)).find("\nascii") == std::string::npos)
    return VtkReader(bytes, path).read();
  return VtkReader(decode_text(bytes, path, mesh_file_key), path).read();
}

} // namespace MicroMacro::internal
