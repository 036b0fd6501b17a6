// The formats that only deal.II's GridIn reads. It checks most of a file in debug builds only.

#include "mesh/formats/library_reader.h"

#include "base/text.h"

#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/tria.h>

namespace MicroMacro::internal {

namespace {

template <typename Object>
void add_deal_element(const Object &object, unsigned dimension, unsigned id, MeshFile &file)
{
  const std::size_t n_corners = object->n_vertices();
  if (n_corners != dimension + 1 && n_corners != 1U << dimension)
    throw std::runtime_error("it has prisms or pyramids");
  const ElementKind kind =
      dimension == 1   ? ElementKind::line
      : dimension == 2 ? (n_corners == 3 ? ElementKind::triangle : ElementKind::quadrilateral)
                       : (n_corners == 4 ? ElementKind::tetrahedron : ElementKind::hexahedron);
  const auto is_kind = [&](const ElementLayout &layout) { return layout.kind == kind; };
  const auto known = std::find_if(file.layouts.begin(), file.layouts.end(), is_kind);
  MeshFile::Element element{
      file.index_of(known != file.layouts.end()
                        ? *known
                        : layout_of(NodeOrder::gmsh, kind, n_corners).value()),
      {},
      {id}};
  // deal.II has the corners of a hypercube in lexicographic order.
  for (unsigned k = 0; k < n_corners; ++k)
    element.nodes.push_back(
        object->vertex_index(n_corners > dimension + 1 && k % 4 > 1 ? k ^ 1U : k));
  file.elements.push_back(std::move(element));
}

template <int dim>
MeshFile mesh_in_deal(const std::string &path)
{
  dealii::Triangulation<dim> mesh;
  try {
    dealii::GridIn<dim>(mesh).read(path);
  } catch (const dealii::ExceptionBase &error) {
    std::ostringstream cause;
    error.print_info(cause);
    throw std::runtime_error(cause.str());
  }
  MeshFile file;
  for (const auto &vertex : mesh.get_vertices())
    file.nodes.push_back({vertex[0], vertex[1], dim > 2 ? vertex[dim - 1] : 0});
  for (const auto &cell : mesh.active_cell_iterators())
    add_deal_element(cell, dim, cell->material_id(), file);
  for (const auto &face : mesh.active_face_iterators())
    if (face->at_boundary())
      add_deal_element(face, dim - 1, face->boundary_id(), file);
  return file;
}

} // namespace

MeshFile read_with_deal(const std::string &path, std::size_t n_bytes, unsigned dimension)
{
  return read_in_child(
      [&] { return dimension == 2 ? mesh_in_deal<2>(path) : mesh_in_deal<3>(path); }, n_bytes,
      concat("'", path, "' is damaged, or is no mesh of dimension ", dimension,
             " in a format that deal.II reads"));
}

} // namespace MicroMacro::internal
